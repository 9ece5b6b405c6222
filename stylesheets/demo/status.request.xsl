<?xml version="1.0" encoding="UTF-8"?>
<!-- A question about one order, as the order system asks it. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="o">

  <xsl:template match="/o:GetOrderStatus">
    <ORDQRY NO="{o:OrderId}"/>
  </xsl:template>
</xsl:stylesheet>
