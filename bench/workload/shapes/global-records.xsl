<?xml version="1.0" encoding="utf-8"?>
<!-- Streams: the records are a global variable. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="soap o">
  <xsl:variable name="orders" select="//o:Order"/>
  <xsl:template match="/">
    <Export><xsl:apply-templates select="$orders"/></Export>
  </xsl:template>
  <xsl:template match="o:Order"><Row id="{@id}" lines="{count(.//o:Line)}"/></xsl:template>
</xsl:stylesheet>
