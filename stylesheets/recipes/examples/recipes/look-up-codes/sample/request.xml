<o:Address xmlns:o="urn:example:orders:v1">
  <o:Country>JP</o:Country>
</o:Address>
