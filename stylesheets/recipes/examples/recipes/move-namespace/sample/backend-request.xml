<o:Order xmlns:o="urn:example:orders:v2" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" id="7" o:channel="web">
  <o:Item xsi:type="o:Gift">Teapot</o:Item>
  <a:Street xmlns:a="urn:example:address">1 Mill Lane</a:Street>
</o:Order>
