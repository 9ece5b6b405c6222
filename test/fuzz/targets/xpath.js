// Any text, as an expression, a pattern or a value template, compiles or gives an XsltError.
import { escapeAttribute } from "../../../dist/xml/references.js";
import { parseStylesheet } from "../../../dist/xslt/parse/program.js";
import { attempt } from "../support.js";

/** The first byte picks the place and the version. */
export const seeds = [
  "0/a/p:b[@c = 'd'][position() < last()]/following-sibling::*[1] | //text()",
  "0concat(substring($v, 1, 2.5e0), format-number(-sum(a) div 3 mod 2, '#,##0.00'), key('k', .))",
  "3for $i in 1 to 3, $j in a return if ($i eq 2) then xs:date('2020-01-01') else $j ! name() || 'x'",
  "3let $x := (1, 2) return some $y in $x satisfies $y instance of xs:integer+ and . castable as xs:double?",
  "3a intersect *:b except Q{urn:p}* => replace('(a|b)+', '$1', 'i') (: note :) treat as item()*",
  "3map { 'a': [1, function($a as node()) { $a?b }], 'c': count#1 }",
  "1p:a//b[2]/@* | key('k', 'a')/text() | processing-instruction('x') | /",
  "4element(a)[current()/@b] | document-node(element(*)) | $v//c | .[. = 1]",
  "2a{{b}}{@c}{'}'}",
];

export const words = (
  "ancestor:: ancestor-or-self:: attribute:: child:: descendant:: descendant-or-self:: following:: following-sibling:: " +
  "namespace:: parent:: preceding:: preceding-sibling:: self:: node() text() comment() element( attribute( item() " +
  "empty-sequence() and or div idiv mod union intersect except to eq lt is << >> || => != := // .. (: :) $v p: xs: Q{} " +
  "if then else for let in return some every satisfies instance of treat cast castable as position() last() current() " +
  "current-group() count( string( number( key( id( document( matches( tokenize( system-property( function-available( " +
  "xs:decimal xs:QName xs:duration 1e308 0.1"
).split(" ");

const PLACES = [
  (text) => `<xsl:template match="/"><xsl:value-of select="${text}"/></xsl:template>`,
  (text) => `<xsl:template match="${text}"/>`,
  (text) => `<xsl:template match="/"><a b="${text}"/></xsl:template>`,
];

export function fuzz(data) {
  const choice = (data[0] ?? 0) % 6;
  const text =
    `<xsl:stylesheet version="${choice < 3 ? "1.0" : "3.0"}" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"` +
    ' xmlns:p="urn:p" xmlns:xs="http://www.w3.org/2001/XMLSchema"><xsl:param name="v"/><xsl:key name="k" match="a" use="."/>' +
    `${PLACES[choice % 3](escapeAttribute(data.toString("utf8", 1)))}</xsl:stylesheet>`;
  attempt(() => parseStylesheet("fuzzed.xsl", { text, allowedFolders: [] }), "XsltError", "Unsupported");
}
