<?xml version="1.0" encoding="UTF-8"?>
<!-- What the database functions return, as the contract's replies. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns="urn:example:customers:v1">

  <xsl:template match="/created">
    <CreateCustomerResponse><xsl:apply-templates select="customer"/></CreateCustomerResponse>
  </xsl:template>

  <xsl:template match="/found">
    <GetCustomerResponse><xsl:apply-templates select="customer"/></GetCustomerResponse>
  </xsl:template>

  <xsl:template match="/customers">
    <ListCustomersResponse><xsl:apply-templates select="customer"/></ListCustomersResponse>
  </xsl:template>

  <xsl:template match="customer">
    <Customer>
      <Id><xsl:value-of select="@id"/></Id>
      <Name><xsl:value-of select="name"/></Name>
      <Email><xsl:value-of select="email"/></Email>
      <Country><xsl:value-of select="country"/></Country>
      <CreditLimit><xsl:value-of select="credit_limit"/></CreditLimit>
      <Active><xsl:value-of select="@active"/></Active>
      <Created><xsl:value-of select="created"/></Created>
    </Customer>
  </xsl:template>
</xsl:stylesheet>
