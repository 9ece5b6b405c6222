<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>
  <CreateCustomer xmlns="urn:example:customers:v1">
    <Name>Sample &amp; Sons</Name><Email>hello@sample.example</Email><Country>GB</Country>
  </CreateCustomer>
</s:Body></s:Envelope>
