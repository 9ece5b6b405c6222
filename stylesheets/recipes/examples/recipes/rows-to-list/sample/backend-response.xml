<rows>
  <row><id>7</id><placed>2024-01-31 12:00:00</placed><cents>4250</cents><paid>t</paid><note>Dock 4</note></row>
  <row><id>8</id><placed>2024-02-01 09:30:00</placed><cents>100</cents><paid>f</paid></row>
</rows>
