<!-- Turns a back end's own error into the fault that the contract promises, in either SOAP version. -->
<xsl:stylesheet version="3.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:s11="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:s12="http://www.w3.org/2003/05/soap-envelope"
    xmlns:l="urn:example:legacy"
    xmlns:o="urn:example:orders:v1"
    exclude-result-prefixes="#all">

  <xsl:template match="s11:Fault[detail/l:Error/@code = 'E404']">
    <s11:Fault>
      <faultcode>s11:Client</faultcode>
      <faultstring>There is no such order.</faultstring>
      <detail><xsl:apply-templates select="detail/l:Error"/></detail>
    </s11:Fault>
  </xsl:template>

  <xsl:template match="s12:Fault[s12:Detail/l:Error/@code = 'E404']">
    <s12:Fault>
      <s12:Code><s12:Value>s12:Sender</s12:Value></s12:Code>
      <s12:Reason><s12:Text xml:lang="en">There is no such order.</s12:Text></s12:Reason>
      <s12:Detail><xsl:apply-templates select="s12:Detail/l:Error"/></s12:Detail>
    </s12:Fault>
  </xsl:template>

  <xsl:template match="l:Error">
    <o:OrderNotFound id="{@key}"/>
  </xsl:template>

  <!-- Any other fault passes as it is. -->
  <xsl:template match="*">
    <xsl:copy-of select="."/>
  </xsl:template>
</xsl:stylesheet>
