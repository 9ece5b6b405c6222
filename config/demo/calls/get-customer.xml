<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>
  <GetCustomer xmlns="urn:example:customers:v1"><Id>1</Id></GetCustomer>
</s:Body></s:Envelope>
