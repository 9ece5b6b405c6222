<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope"><s:Body>
  <GetOrderStatus xmlns="urn:example:orders:v1"><OrderId>A-1001</OrderId></GetOrderStatus>
</s:Body></s:Envelope>
