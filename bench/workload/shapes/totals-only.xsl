<?xml version="1.0" encoding="utf-8"?>
<!-- Streams: nothing but totals and tests over the whole message. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="soap o">
  <xsl:template match="/">
    <Summary orders="{count(//o:Order)}" units="{sum(//o:Line/o:Quantity)}">
      <xsl:if test="//o:Country = 'XX'"><Unknown/></xsl:if>
      <Second><xsl:value-of select="//o:Order[@id = 2]/o:Placed"/></Second>
    </Summary>
  </xsl:template>
</xsl:stylesheet>
