<price ticker="ACME" cents="12950" currency="EUR"/>
