export const WSDL = "http://schemas.xmlsoap.org/wsdl/";
export const WSDL_2 = "http://www.w3.org/ns/wsdl";
export const WSDL_SOAP_11 = "http://schemas.xmlsoap.org/wsdl/soap/";
export const WSDL_SOAP_12 = "http://schemas.xmlsoap.org/wsdl/soap12/";
export const XSD = "http://www.w3.org/2001/XMLSchema";
export const XSI = "http://www.w3.org/2001/XMLSchema-instance";
export const SOAP_ENCODING = "http://schemas.xmlsoap.org/soap/encoding/";
