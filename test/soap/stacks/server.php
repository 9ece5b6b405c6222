<?php
// PHP's SoapServer answers in whichever version it is called in.
function GetQuote($request) {
    if ($request->item === "unknown") {
        throw new SoapFault("Client", "No such item", null, (object) ["item" => $request->item], "UnknownItem");
    }
    return ["item" => $request->item, "total" => $request->count * 7, "inStock" => true];
}
$server = new SoapServer(__DIR__ . "/quotes.wsdl", ["cache_wsdl" => WSDL_CACHE_NONE]);
$server->addFunction("GetQuote");
$server->handle();
