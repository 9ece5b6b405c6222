<?xml version="1.0" encoding="utf-8"?>
<!-- Streams: every step is a test of local-name(), as BizTalk writes them. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="soap o">
  <xsl:template match="/">
    <Export batch="{/*[local-name() = 'Envelope']/*[local-name() = 'Body']/*/*[local-name() = 'BatchId']}">
      <xsl:for-each select="/*/*[local-name() = 'Body']/*/*[local-name() = 'Order' and namespace-uri() = 'urn:example:orders:v1']">
        <xsl:variable name="placed" select="string(*[local-name() = 'Placed']/text())"/>
        <Row placed="{$placed}"/>
      </xsl:for-each>
    </Export>
  </xsl:template>
</xsl:stylesheet>
