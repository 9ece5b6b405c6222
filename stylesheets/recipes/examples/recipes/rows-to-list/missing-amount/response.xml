<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">
  <soap:Body>
    <soap:Fault>
      <faultcode>soap:Server</faultcode>
      <faultstring>The message could not be transformed.</faultstring>
      <detail>
        <sluice:error xmlns:sluice="urn:sluice:fault" code="TransformFailed" requestId="{{ignore}}"/>
      </detail>
    </soap:Fault>
  </soap:Body>
</soap:Envelope>
