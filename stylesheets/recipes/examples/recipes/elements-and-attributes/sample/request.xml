<o:Lines xmlns:o="urn:example:orders:v1">
  <o:Line number="1">
    <o:Sku>TEA-1</o:Sku>
    <o:Quantity>2</o:Quantity>
  </o:Line>
</o:Lines>
