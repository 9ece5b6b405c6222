<Order id="7" channel="web">
  <Item>Teapot</Item>
  <Street>1 Mill Lane</Street>
</Order>
