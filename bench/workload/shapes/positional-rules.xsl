<?xml version="1.0" encoding="utf-8"?>
<!-- Streams: rules for the first record, the last, and every second one. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="soap o">
  <xsl:template match="@*|node()">
    <xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy>
  </xsl:template>
  <xsl:template match="o:Order[position() mod 2 = 0]"/>
  <xsl:template match="o:Order[1]" priority="1"><First id="{@id}"/></xsl:template>
  <xsl:template match="o:Order[last()]" priority="2"><Last id="{@id}"/></xsl:template>
</xsl:stylesheet>
