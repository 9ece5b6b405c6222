<!-- Sends the request as text inside one string, as services that take "an XML string" want it. -->
<xsl:stylesheet version="3.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:l="urn:example:legacy"
    exclude-result-prefixes="#all">

  <xsl:template match="/*">
    <!-- The copy sheds the namespaces that were only inherited from the envelope. -->
    <xsl:variable name="content">
      <xsl:copy-of select="." copy-namespaces="no"/>
    </xsl:variable>
    <l:Process>
      <l:xml>
        <xsl:value-of select="serialize($content)"/>
      </l:xml>
    </l:Process>
  </xsl:template>
</xsl:stylesheet>
