<!-- Moves every element and attribute from one namespace to another.
     A route's stylesheets share its parameters, so the way back needs a copy with $from and $to swapped. -->
<xsl:stylesheet version="3.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform">

  <xsl:param name="from" select="'urn:example:orders:v1'"/>
  <xsl:param name="to" select="'urn:example:orders:v2'"/>

  <xsl:template match="*">
    <xsl:element name="{name()}" namespace="{if (namespace-uri() = $from) then $to else namespace-uri()}">
      <!-- Prefixes come along, moved too, because values such as xsi:type="o:Gift" rely on them. -->
      <xsl:for-each select="namespace::*">
        <xsl:namespace name="{name()}" select="if (. = $from) then $to else ."/>
      </xsl:for-each>
      <xsl:apply-templates select="@* | node()"/>
    </xsl:element>
  </xsl:template>

  <xsl:template match="@*">
    <xsl:attribute name="{name()}" namespace="{if (namespace-uri() = $from) then $to else namespace-uri()}" select="."/>
  </xsl:template>
</xsl:stylesheet>
