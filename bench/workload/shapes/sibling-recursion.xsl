<?xml version="1.0" encoding="utf-8"?>
<!-- Streams: recursion along the records, carrying a running balance. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="soap o">
  <xsl:template match="/">
    <Export><xsl:apply-templates select="/soap:Envelope/soap:Body/o:SubmitOrders/o:Order[1]"/></Export>
  </xsl:template>
  <xsl:template match="o:Order">
    <xsl:param name="balance" select="0"/>
    <xsl:variable name="now" select="$balance + sum(o:Lines/o:Line/o:Quantity)"/>
    <Row id="{@id}" balance="{$now}"/>
    <xsl:apply-templates select="following-sibling::o:Order[1]"><xsl:with-param name="balance" select="$now"/></xsl:apply-templates>
  </xsl:template>
</xsl:stylesheet>
