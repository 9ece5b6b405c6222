<!-- Hides sensitive values. It matches by local name, so that a new version of the namespace cannot unmask them. -->
<xsl:stylesheet version="3.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform">

  <xsl:template match="*:CardNumber">
    <xsl:variable name="digits" select="replace(., '\D', '')"/>
    <xsl:copy>
      <xsl:value-of select="concat('************', substring($digits, max((string-length($digits) - 3, 9))))"/>
    </xsl:copy>
  </xsl:template>

  <xsl:template match="*:Password | *:SecurityCode">
    <xsl:copy>***</xsl:copy>
  </xsl:template>

  <xsl:template match="@* | node()">
    <xsl:copy>
      <xsl:apply-templates select="@* | node()"/>
    </xsl:copy>
  </xsl:template>
</xsl:stylesheet>
