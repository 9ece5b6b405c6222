<o:Orders xmlns:o="urn:example:orders:v1">
  <o:Order id="7">
    <o:Placed>2024-01-31T12:00:00</o:Placed>
    <o:Total>42.50</o:Total>
    <o:Paid>true</o:Paid>
    <o:Note>Dock 4</o:Note>
  </o:Order>
  <o:Order id="8">
    <o:Placed>2024-02-01T09:30:00</o:Placed>
    <o:Total>1.00</o:Total>
    <o:Paid>false</o:Paid>
  </o:Order>
</o:Orders>
