<?xml version="1.0" encoding="UTF-8"?>
<!-- A batch of orders, as the order system's import: short names, attributes, and prices in cents. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="o">

  <xsl:template match="/o:SubmitOrders">
    <ORDIMP BATCH="{o:BatchId}">
      <xsl:apply-templates select="o:Order"/>
    </ORDIMP>
  </xsl:template>

  <xsl:template match="o:Order">
    <ORD NO="{o:OrderId}" CUST="{o:CustomerId}">
      <xsl:for-each select="o:Line">
        <POS ART="{o:Sku}" QTY="{number(o:Quantity)}" CENTS="{round(o:Price * 100)}"/>
      </xsl:for-each>
    </ORD>
  </xsl:template>
</xsl:stylesheet>
