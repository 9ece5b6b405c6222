"""Reads the WSDL at a gateway with zeep, and lists its SOAP operations. No other origin can be reached."""
import json
import sys
from urllib.parse import urlsplit

import requests
import zeep
from zeep.wsdl.bindings.soap import SoapBinding

url = sys.argv[1]
origin = "http://%s/" % urlsplit(url).netloc


class GatewayOnly(zeep.Transport):
    def load(self, address):
        if not address.startswith(origin):
            raise PermissionError("refused to load " + address)
        return super().load(address)


transport = GatewayOnly()
transport.session.trust_env = False
transport.session.adapters.clear()
transport.session.mount(origin, requests.adapters.HTTPAdapter())

client = zeep.Client(url, transport=transport)
ports = [port for service in client.wsdl.services.values() for port in service.ports.values()]
soap = [port for port in ports if isinstance(port.binding, SoapBinding)]
print(json.dumps({
    "addresses": sorted({port.binding_options["address"] for port in soap}),
    "operations": sorted({name for port in soap for name in port.binding.all()}),
}))
