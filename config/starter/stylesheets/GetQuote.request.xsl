<!-- Makes the back end's request from the client's. It sees the Body's content. -->
<xsl:stylesheet version="3.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:q="urn:example:quotes"
    exclude-result-prefixes="#all">

  <xsl:template match="/q:GetQuote">
    <lookup ticker="{upper-case(q:Symbol)}"/>
  </xsl:template>
</xsl:stylesheet>
