<?xml version="1.0" encoding="utf-8"?>
<!-- Streams: one row for each line, which looks up at its order and its batch. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="soap o">
  <xsl:template match="/">
    <Export>
      <xsl:for-each select="/soap:Envelope/soap:Body/o:SubmitOrders/o:Order/o:Lines/o:Line">
        <Row batch="{../../../o:BatchId}" order="{../../@id}" note="{ancestor::o:Order/o:Note}" sku="{@sku}"/>
      </xsl:for-each>
    </Export>
  </xsl:template>
</xsl:stylesheet>
