<lookup ticker="ACME"/>
