<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>
  <SubmitOrders xmlns="urn:example:orders:v1"><BatchId>B-1</BatchId>
    <Order><OrderId>A-1001</OrderId><CustomerId>1</CustomerId>
      <Line><Sku>BOLT-M8</Sku><Quantity>200</Quantity><Price>0.35</Price></Line>
      <Line><Sku>SPANNER-13</Sku><Quantity>2</Quantity><Price>8.95</Price></Line>
    </Order>
  </SubmitOrders>
</s:Body></s:Envelope>
