<o:Address xmlns:o="urn:example:orders:v1">
  <o:Country>XX</o:Country>
</o:Address>
