<o:Lines xmlns:o="urn:example:orders:v1">
  <o:Line number="1" Sku="TEA-1" Quantity="2"/>
</o:Lines>
