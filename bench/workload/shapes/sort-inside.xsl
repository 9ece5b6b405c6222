<?xml version="1.0" encoding="utf-8"?>
<!-- Streams: sorting, last() and string recursion, all inside one record. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="soap o">
  <xsl:template match="@*|node()">
    <xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy>
  </xsl:template>
  <xsl:template match="o:Lines">
    <xsl:for-each select="o:Line">
      <xsl:sort select="o:Quantity" data-type="number" order="descending"/>
      <Item of="{last()}"><xsl:call-template name="split"><xsl:with-param name="text" select="@sku"/></xsl:call-template></Item>
    </xsl:for-each>
  </xsl:template>
  <xsl:template name="split">
    <xsl:param name="text"/>
    <xsl:if test="$text">
      <Part><xsl:value-of select="substring-before(concat($text, '-'), '-')"/></Part>
      <xsl:call-template name="split"><xsl:with-param name="text" select="substring-after($text, '-')"/></xsl:call-template>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
