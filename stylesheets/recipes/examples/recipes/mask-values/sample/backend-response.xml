<o:Payment xmlns:o="urn:example:orders:v1">
  <o:Holder>Acme Tools</o:Holder>
  <o:CardNumber>4000 0000 0000 0002</o:CardNumber>
  <o:SecurityCode>123</o:SecurityCode>
</o:Payment>
