<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">
  <soap:Body>
    <soap:Fault>
      <faultcode>soap:Server</faultcode>
      <faultstring>NullPointerException in OrderDao</faultstring>
      <detail><Error xmlns="urn:example:legacy" code="E404" key="7"/></detail>
    </soap:Fault>
  </soap:Body>
</soap:Envelope>
