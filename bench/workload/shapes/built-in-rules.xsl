<?xml version="1.0" encoding="utf-8"?>
<!-- Streams: no rule for the root, so the built-in rules find the records. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="soap o">
  <xsl:output method="text"/>
  <xsl:template match="text()"/>
  <xsl:template match="o:Order">
    <xsl:value-of select="concat(@id, ';', o:Customer/o:Name, ';', ancestor::o:SubmitOrders/o:BatchId, '&#10;')"/>
  </xsl:template>
</xsl:stylesheet>
