<rows>
  <row><id>7</id><placed>2024-01-31 12:00:00</placed><paid>t</paid></row>
</rows>
