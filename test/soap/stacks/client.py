"""Usage: client.py WSDL-URL VERSION ITEM...   Prints what zeep makes of each call, as JSON."""
import json
import sys

import zeep

client = zeep.Client(sys.argv[1])


def call(item):
    try:
        return zeep.helpers.serialize_object(client.service.GetQuote(item=item, count=3))
    except zeep.exceptions.Fault as fault:
        typed = fault.detail.find("{urn:quotes}UnknownItem")
        unknown = None if typed is None else client.get_element(typed.tag).parse(typed, client.wsdl.types).item
        return {"code": fault.code, "reason": fault.message, "item": unknown}


print(json.dumps([call(item) for item in sys.argv[3:]]))
