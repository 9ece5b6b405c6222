<o:Address xmlns:o="urn:example:orders:v1">
  <o:Country>392</o:Country>
</o:Address>
