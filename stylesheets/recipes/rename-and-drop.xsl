<!-- Renames some fields, drops others, and copies the rest. -->
<xsl:stylesheet version="3.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:o="urn:example:orders:v1"
    exclude-result-prefixes="#all">

  <xsl:template match="o:Customer">
    <o:Buyer>
      <xsl:apply-templates select="@* | node()"/>
    </o:Buyer>
  </xsl:template>

  <xsl:template match="o:Order/@id">
    <xsl:attribute name="number" select="."/>
  </xsl:template>

  <!-- An empty template drops what it matches. -->
  <xsl:template match="o:InternalNote | @priority"/>

  <xsl:template match="@* | node()">
    <xsl:copy>
      <xsl:apply-templates select="@* | node()"/>
    </xsl:copy>
  </xsl:template>
</xsl:stylesheet>
