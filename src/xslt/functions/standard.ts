/** The functions of XPath 3.1 and XSLT 3.0 that the library does not define, each with its arities. */
import { FUNCTION_NAMESPACE } from "./define.js";

const table = (list: string) => new Map(list.split(/\s+/).map((entry) => entry.split("/") as [string, string]));

const UNDEFINED = new Map([
  [
    FUNCTION_NAMESPACE,
    // Those in the first two lines belong to the language, and the parser deals with them.
    table(`current/0 position/0 last/0 key/23 current-group/0 current-grouping-key/0 regex-group/1
      element-available/1 function-available/12 type-available/1 system-property/1
      accumulator-after/1 accumulator-before/1 apply/2 available-environment-variables/0 available-system-properties/0
      collation-key/12 collection/01 current-merge-group/01 current-merge-key/0 current-output-uri/0
      environment-variable/1 filter/2 fold-left/3 fold-right/3 for-each/2 for-each-pair/3 function-arity/1
      function-lookup/2 function-name/1 json-doc/12 json-to-xml/2 load-xquery-module/12 parse-ietf-date/1 parse-json/12
      random-number-generator/01 serialize/2 sort/3 stream-available/1 transform/1 uri-collection/01 xml-to-json/2`),
  ],
  [
    `${FUNCTION_NAMESPACE}/map`,
    table("contains/2 entry/2 find/2 for-each/2 get/2 keys/1 merge/12 put/3 remove/2 size/1"),
  ],
  [
    `${FUNCTION_NAMESPACE}/array`,
    table(`append/2 filter/2 flatten/1 fold-left/3 fold-right/3 for-each/2 for-each-pair/3 get/2 head/1 insert-before/3
      join/1 put/3 remove/2 reverse/1 size/1 sort/123 subarray/23 tail/1`),
  ],
]);

export const isLeftUndefined = (uri: string, local: string, arity: number): boolean =>
  arity < 10 && (UNDEFINED.get(uri)?.get(local)?.includes(String(arity)) ?? false);
