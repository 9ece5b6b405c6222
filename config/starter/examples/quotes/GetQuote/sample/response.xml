<q:GetQuoteResponse xmlns:q="urn:example:quotes">
  <q:Symbol>ACME</q:Symbol>
  <q:Price>129.50</q:Price>
  <q:Currency>EUR</q:Currency>
</q:GetQuoteResponse>
