<!-- Makes the client's reply from the back end's. It sees the Body's content. -->
<xsl:stylesheet version="3.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:q="urn:example:quotes">

  <xsl:template match="/price">
    <q:GetQuoteResponse>
      <q:Symbol><xsl:value-of select="@ticker"/></q:Symbol>
      <q:Price><xsl:value-of select="format-number(@cents div 100, '0.00')"/></q:Price>
      <q:Currency><xsl:value-of select="@currency"/></q:Currency>
    </q:GetQuoteResponse>
  </xsl:template>
</xsl:stylesheet>
