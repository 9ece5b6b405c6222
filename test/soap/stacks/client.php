<?php
// Usage: client.php WSDL-URL VERSION ITEM...   Prints what SoapClient makes of each call, as JSON.
$client = new SoapClient($argv[1], [
    "soap_version" => $argv[2] === "1.2" ? SOAP_1_2 : SOAP_1_1,
    "cache_wsdl" => WSDL_CACHE_NONE,
    "compression" => SOAP_COMPRESSION_ACCEPT | SOAP_COMPRESSION_GZIP | 5,
]);
echo json_encode(array_map(function ($item) use ($client) {
    try {
        return $client->GetQuote(["item" => $item, "count" => 3]);
    } catch (SoapFault $fault) {
        return ["code" => $fault->faultcode, "reason" => $fault->faultstring, "item" => $fault->detail->UnknownItem->item ?? null];
    }
}, array_slice($argv, 3)));
