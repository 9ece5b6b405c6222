<?xml version="1.0" encoding="UTF-8"?>
<!-- The order system's receipt, as the contract's reply. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="urn:example:orders:v1">

  <xsl:template match="/ORDACK">
    <SubmitOrdersResponse>
      <BatchId><xsl:value-of select="@BATCH"/></BatchId>
      <Accepted><xsl:value-of select="@CNT"/></Accepted>
      <Total><xsl:value-of select="format-number(@CENTS div 100, '0.00')"/></Total>
    </SubmitOrdersResponse>
  </xsl:template>
</xsl:stylesheet>
