/** Escaping and resolving URIs. */
import { XsltError } from "../errors.js";
import { AnyUri } from "../values/identifiers.js";
import { quote } from "../values/text.js";
import { fn } from "./define.js";

/** Writes what the expression matches as escaped UTF-8. */
export const percentEncode = (text: string | null, unsafe: RegExp): string =>
  (text ?? "").replace(unsafe, (run) => Buffer.from(run).toString("hex").toUpperCase().replace(/../g, "%$&"));

const URI = /^([a-z][a-z\d+.-]*:)?(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?$/is;

function withoutDotSegments(path: string): string {
  const segments = path.split("/");
  const kept: string[] = [];
  for (const segment of segments) {
    if (segment !== "." && segment !== "..") kept.push(segment);
    else if (segment === ".." && (kept.length > 1 || kept[0] !== "")) kept.pop();
  }
  if (/^\.\.?$/.test(segments.at(-1)!)) kept.push("");
  return kept.join("/");
}

/** RFC 3986, section 5.2. The URL class would also escape and normalise, which XPath forbids. */
export function resolveUri(reference: string, base: string): string {
  const [, scheme, authority, path, query, fragment = ""] = URI.exec(reference)!;
  if (scheme !== undefined) return reference;
  const [, baseScheme = "", baseAuthority = "", basePath, baseQuery = ""] = URI.exec(base)!;
  if (authority === undefined && path === "") {
    return baseScheme + baseAuthority + basePath + (query ?? baseQuery) + fragment;
  }
  const folder = baseAuthority !== "" && basePath === "" ? "/" : basePath.slice(0, basePath.lastIndexOf("/") + 1);
  const merged = authority !== undefined || path.startsWith("/") ? path : folder + path;
  return baseScheme + (authority ?? baseAuthority) + withoutDotSegments(merged) + (query ?? "") + fragment;
}

const MALFORMED = /^:|%(?![\da-f]{2})|#[^#]*#/i;

function resolveChecked(reference: string, base: string): AnyUri {
  const resolved = resolveUri(reference, base);
  if (MALFORMED.test(reference) || MALFORMED.test(base) || URI.exec(resolved)![1] === undefined) {
    throw new XsltError("FORG0002", `${quote(reference)} cannot be resolved against ${quote(base)}`);
  }
  return new AnyUri(resolved);
}

export const URI_FUNCTIONS = [
  fn("encode-for-uri(string?) string", (text) => percentEncode(text, /[^\w.~-]+/g)),
  fn("iri-to-uri(string?) string", (text) => percentEncode(text, /(?:[^!-~]|[<>"{}|\\^`])+/g)),
  fn("escape-html-uri(string?) string", (text) => percentEncode(text, /[^ -~]+/g)),
  fn.bound(
    "resolve-uri(string?, string=) anyURI?",
    ({ baseUri }) =>
      (reference: string | null, base = baseUri) =>
        reference === null ? null : resolveChecked(reference, base),
  ),
  fn.bound("static-base-uri() anyURI?", (site) => () => (site.baseUri === "" ? null : new AnyUri(site.baseUri))),
].flat();
