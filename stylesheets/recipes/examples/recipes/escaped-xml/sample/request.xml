<Order id="7"><Name>Salt &amp; Pepper</Name></Order>
