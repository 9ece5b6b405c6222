<soap:Envelope xmlns:soap="http://www.w3.org/2003/05/soap-envelope">
  <soap:Body>
    <soap:Fault>
      <soap:Code><soap:Value>soap:Sender</soap:Value></soap:Code>
      <soap:Reason><soap:Text xml:lang="en">There is no such order.</soap:Text></soap:Reason>
      <soap:Detail><o:OrderNotFound xmlns:o="urn:example:orders:v1" id="7"/></soap:Detail>
    </soap:Fault>
  </soap:Body>
</soap:Envelope>
