<?xml version="1.0" encoding="UTF-8"?>
<!-- The order system's state codes, as the contract's words. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="urn:example:orders:v1">

  <xsl:template match="/ORDSTA">
    <GetOrderStatusResponse>
      <OrderId><xsl:value-of select="@NO"/></OrderId>
      <Status>
        <xsl:choose>
          <xsl:when test="@STATE = '10'">received</xsl:when>
          <xsl:when test="@STATE = '40'">shipped</xsl:when>
          <xsl:otherwise>unknown</xsl:otherwise>
        </xsl:choose>
      </Status>
      <xsl:if test="@CENTS">
        <Total><xsl:value-of select="format-number(@CENTS div 100, '0.00')"/></Total>
      </xsl:if>
    </GetOrderStatusResponse>
  </xsl:template>
</xsl:stylesheet>
