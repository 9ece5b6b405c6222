<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">
  <soap:Body>
    <soap:Fault>
      <faultcode>soap:Client</faultcode>
      <faultstring>There is no such order.</faultstring>
      <detail><o:OrderNotFound xmlns:o="urn:example:orders:v1" id="7"/></detail>
    </soap:Fault>
  </soap:Body>
</soap:Envelope>
