<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">
  <soap:Body>
    <q:GetQuote xmlns:q="urn:example:quotes">
      <q:Symbol>acme</q:Symbol>
    </q:GetQuote>
  </soap:Body>
</soap:Envelope>
