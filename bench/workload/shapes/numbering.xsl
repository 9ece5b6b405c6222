<?xml version="1.0" encoding="utf-8"?>
<!-- Streams: records numbered by xsl:number and by counting the siblings before them. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="soap o">
  <xsl:template match="@*|node()">
    <xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy>
  </xsl:template>
  <xsl:template match="o:Order">
    <Row before="{count(preceding-sibling::o:Order)}"><xsl:number/></Row>
  </xsl:template>
</xsl:stylesheet>
