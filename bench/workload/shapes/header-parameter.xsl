<?xml version="1.0" encoding="utf-8"?>
<!-- Streams: a field that comes ahead of the records is passed down as a parameter. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="soap o">
  <xsl:template match="/"><xsl:apply-templates select="/soap:Envelope/soap:Body/o:SubmitOrders"/></xsl:template>
  <xsl:template match="o:SubmitOrders">
    <Export>
      <xsl:apply-templates select="o:Order"><xsl:with-param name="batch" select="o:BatchId"/></xsl:apply-templates>
    </Export>
  </xsl:template>
  <xsl:template match="o:Order">
    <xsl:param name="batch"/>
    <xsl:variable name="again" select="../o:BatchId"/>
    <Row key="{$batch}/{@id}" same="{string($again) = string($batch)}"/>
  </xsl:template>
</xsl:stylesheet>
