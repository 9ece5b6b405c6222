<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">
  <soap:Body>
    <soap:Fault>
      <faultcode>soap:Client.UnknownCountry</faultcode>
      <faultstring>Unknown country XX</faultstring>
      <detail>
        <sluice:error xmlns:sluice="urn:sluice:fault" code="StylesheetFault" requestId="{{ignore}}"/>
      </detail>
    </soap:Fault>
  </soap:Body>
</soap:Envelope>
