<!-- Takes every element and attribute out of its namespace, for a back end that knows of none. -->
<xsl:stylesheet version="3.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    exclude-result-prefixes="#all">

  <xsl:template match="*">
    <xsl:element name="{local-name()}">
      <xsl:apply-templates select="@* | node()"/>
    </xsl:element>
  </xsl:template>

  <xsl:template match="@*">
    <xsl:attribute name="{local-name()}" select="."/>
  </xsl:template>

  <!-- Its value has a prefix, which would no longer mean anything. -->
  <xsl:template match="@xsi:type"/>
</xsl:stylesheet>
