<?xml version="1.0" encoding="UTF-8"?>
<!-- Gives the not-found fault the detail that the WSDL declares, in either SOAP version. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap12="http://www.w3.org/2003/05/soap-envelope" xmlns:sluice="urn:sluice:fault"
    exclude-result-prefixes="soap12 sluice">

  <xsl:template match="@* | node()">
    <xsl:copy><xsl:apply-templates select="@* | node()"/></xsl:copy>
  </xsl:template>

  <xsl:template match="sluice:DatabaseError[@sqlState = 'P0002']">
    <CustomerNotFound xmlns="urn:example:customers:v1">
      <Message><xsl:value-of select="/*/faultstring | /*/soap12:Reason/soap12:Text"/></Message>
    </CustomerNotFound>
  </xsl:template>
</xsl:stylesheet>
