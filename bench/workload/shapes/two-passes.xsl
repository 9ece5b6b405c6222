<?xml version="1.0" encoding="utf-8"?>
<!-- Cannot stream: it goes over the records twice. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="soap o">
  <xsl:template match="/">
    <Export>
      <xsl:for-each select="/soap:Envelope/soap:Body/o:SubmitOrders/o:Order"><Id><xsl:value-of select="@id"/></Id></xsl:for-each>
      <xsl:for-each select="/soap:Envelope/soap:Body/o:SubmitOrders/o:Order"><xsl:copy-of select="o:Customer"/></xsl:for-each>
    </Export>
  </xsl:template>
</xsl:stylesheet>
