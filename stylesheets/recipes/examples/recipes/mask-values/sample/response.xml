<o:Payment xmlns:o="urn:example:orders:v1">
  <o:Holder>Acme Tools</o:Holder>
  <o:CardNumber>************0002</o:CardNumber>
  <o:SecurityCode>***</o:SecurityCode>
</o:Payment>
