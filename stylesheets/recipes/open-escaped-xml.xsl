<!-- Opens XML that arrives escaped in a string. Other templates can then match what was inside. -->
<xsl:stylesheet version="3.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:l="urn:example:legacy"
    exclude-result-prefixes="#all">

  <xsl:template match="/l:ProcessResponse">
    <xsl:apply-templates select="parse-xml(l:ProcessResult)/*"/>
  </xsl:template>

  <xsl:template match="@* | node()">
    <xsl:copy>
      <xsl:apply-templates select="@* | node()"/>
    </xsl:copy>
  </xsl:template>
</xsl:stylesheet>
