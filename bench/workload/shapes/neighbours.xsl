<?xml version="1.0" encoding="utf-8"?>
<!-- Streams: each record is compared with the one before it and the one after it. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="soap o">
  <xsl:template match="/">
    <Export>
      <xsl:for-each select="/soap:Envelope/soap:Body/o:SubmitOrders/o:Order">
        <xsl:if test="not(o:Customer/o:Country = preceding-sibling::o:Order[1]/o:Customer/o:Country)">
          <Run from="{@id}" next="{following-sibling::o:Order[1]/@id}"/>
        </xsl:if>
      </xsl:for-each>
    </Export>
  </xsl:template>
</xsl:stylesheet>
