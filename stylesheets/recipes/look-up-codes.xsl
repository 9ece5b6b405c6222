<!-- Replaces each code with its entry in a table, and blames the client for a code that the table lacks. -->
<xsl:stylesheet version="3.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:o="urn:example:orders:v1"
    exclude-result-prefixes="#all">

  <xsl:variable name="countries" select="document('countries.xml')"/>
  <xsl:key name="country" match="country" use="@code"/>

  <xsl:template match="o:Country">
    <xsl:variable name="entry" select="key('country', normalize-space(), $countries)"/>
    <xsl:if test="not($entry)">
      <xsl:sequence select="error(QName('urn:sluice:fault', 'Sender.UnknownCountry'), concat('Unknown country ', .))"/>
    </xsl:if>
    <xsl:copy>
      <xsl:value-of select="$entry/@number"/>
    </xsl:copy>
  </xsl:template>

  <xsl:template match="@* | node()">
    <xsl:copy>
      <xsl:apply-templates select="@* | node()"/>
    </xsl:copy>
  </xsl:template>
</xsl:stylesheet>
