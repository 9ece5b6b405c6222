<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>
  <ListCustomers xmlns="urn:example:customers:v1"/>
</s:Body></s:Envelope>
