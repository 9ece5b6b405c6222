<?xml version="1.0" encoding="utf-8"?>
<!-- Streams: codes are looked up with a key, in a table that the stylesheet holds. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="soap o">
  <t:regions xmlns:t="urn:example:table">
    <t:region country="DE">Europe</t:region>
    <t:region country="FR">Europe</t:region>
    <t:region country="JP">Asia</t:region>
  </t:regions>
  <xsl:key name="region" match="*[@country]" use="@country"/>
  <xsl:template match="@*|node()">
    <xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy>
  </xsl:template>
  <xsl:template match="o:Country">
    <xsl:variable name="code" select="."/>
    <Region><xsl:for-each select="document('')"><xsl:value-of select="key('region', $code)"/></xsl:for-each></Region>
  </xsl:template>
</xsl:stylesheet>
