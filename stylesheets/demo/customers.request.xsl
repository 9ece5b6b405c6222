<?xml version="1.0" encoding="UTF-8"?>
<!-- A new customer, as the XML that crm.create_customer takes. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:c="urn:example:customers:v1" exclude-result-prefixes="c">

  <xsl:template match="/c:CreateCustomer">
    <customer>
      <name><xsl:value-of select="normalize-space(c:Name)"/></name>
      <email><xsl:value-of select="c:Email"/></email>
      <country><xsl:value-of select="c:Country"/></country>
      <xsl:if test="c:CreditLimit">
        <credit_limit><xsl:value-of select="c:CreditLimit"/></credit_limit>
      </xsl:if>
    </customer>
  </xsl:template>
</xsl:stylesheet>
