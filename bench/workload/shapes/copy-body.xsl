<?xml version="1.0" encoding="utf-8"?>
<!-- Streams: copies the content of the Body into a wrapper. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="soap o">
  <xsl:template match="/">
    <Wrapped><xsl:copy-of select="soap:Envelope/soap:Body/*"/></Wrapped>
  </xsl:template>
</xsl:stylesheet>
