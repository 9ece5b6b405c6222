# A route for each recipe. Run their examples with: sluice test --config stylesheets/recipes/gateway.yaml
version: 1
examples: examples

backends:
  # The examples stand in for it, so it is never called.
  service:
    http: { url: "http://127.0.0.1:9000/service", soap: "1.1" }

services:
  recipes:
    path: /recipes
    routes:
      move-namespace:
        action: urn:recipe:move-namespace
        request: move-namespace.xsl
        params: { from: "urn:example:orders:v1", to: "urn:example:orders:v2" }
        backend: service
      rename-and-drop:
        action: urn:recipe:rename-and-drop
        request: rename-and-drop.xsl
        backend: service
      elements-and-attributes:
        action: urn:recipe:elements-and-attributes
        request: elements-to-attributes.xsl
        response: attributes-to-elements.xsl
        backend: service
      strip-namespaces:
        action: urn:recipe:strip-namespaces
        request: strip-namespaces.xsl
        backend: service
      mask-values:
        action: urn:recipe:mask-values
        response: mask-values.xsl
        backend: service
      escaped-xml:
        action: urn:recipe:escaped-xml
        request: escape-xml.xsl
        response: open-escaped-xml.xsl
        backend: service
      look-up-codes:
        action: urn:recipe:look-up-codes
        request: look-up-codes.xsl
        backend: service
      map-fault:
        action: urn:recipe:map-fault
        fault: map-fault.xsl
        backend: service
      rows-to-list:
        action: urn:recipe:rows-to-list
        response: rows-to-list.xsl
        backend: service
