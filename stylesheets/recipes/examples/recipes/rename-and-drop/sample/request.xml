<o:Order xmlns:o="urn:example:orders:v1" id="7" priority="high">
  <o:Customer>Acme Tools</o:Customer>
  <o:InternalNote>Slow to pay</o:InternalNote>
  <o:Total>42.50</o:Total>
</o:Order>
