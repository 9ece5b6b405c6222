<!-- Turns a database's rows into the typed list that a contract promises, one row at a time. -->
<xsl:stylesheet version="3.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:xs="http://www.w3.org/2001/XMLSchema"
    xmlns:o="urn:example:orders:v1"
    exclude-result-prefixes="#all">

  <xsl:template match="/rows">
    <o:Orders>
      <xsl:apply-templates select="row"/>
    </o:Orders>
  </xsl:template>

  <xsl:template match="row">
    <o:Order id="{id}">
      <!-- The casts keep every digit, and fail on a value that is missing or not of its type. -->
      <o:Placed><xsl:value-of select="xs:dateTime(translate(placed, ' ', 'T'))"/></o:Placed>
      <o:Total><xsl:value-of select="format-number(xs:integer(string(cents)) div 100, '0.00')"/></o:Total>
      <o:Paid><xsl:value-of select="paid = ('t', 'true', '1', 'Y')"/></o:Paid>
      <!-- A column that is NULL or empty leaves the optional element out. -->
      <xsl:if test="string(note)">
        <o:Note><xsl:value-of select="note"/></o:Note>
      </xsl:if>
    </o:Order>
  </xsl:template>
</xsl:stylesheet>
