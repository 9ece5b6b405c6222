<soap:Envelope xmlns:soap="http://www.w3.org/2003/05/soap-envelope">
  <soap:Body>
    <o:Get xmlns:o="urn:example:orders:v1"/>
  </soap:Body>
</soap:Envelope>
