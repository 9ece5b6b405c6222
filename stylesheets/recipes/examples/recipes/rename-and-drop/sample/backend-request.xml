<o:Order xmlns:o="urn:example:orders:v1" number="7">
  <o:Buyer>Acme Tools</o:Buyer>
  <o:Total>42.50</o:Total>
</o:Order>
