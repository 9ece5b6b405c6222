<?xml version="1.0" encoding="utf-8"?>
<!-- Streams: the records are a variable, and totals are declared ahead of the loop but written after it. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:o="urn:example:orders:v1" exclude-result-prefixes="soap o">
  <xsl:template match="/">
    <xsl:variable name="orders" select="/soap:Envelope/soap:Body/o:SubmitOrders/o:Order"/>
    <xsl:variable name="units" select="sum($orders/o:Lines/o:Line/o:Quantity)"/>
    <Export>
      <xsl:for-each select="$orders[@priority = 'high']"><Rush id="{@id}"/></xsl:for-each>
      <Totals orders="{count($orders)}" units="{$units}" german="{count($orders[o:Customer/o:Country = 'DE'])}"/>
    </Export>
  </xsl:template>
</xsl:stylesheet>
