<o:Get xmlns:o="urn:example:orders:v1"/>
