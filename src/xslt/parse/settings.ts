/** The standard attributes, which any element may carry and its descendants inherit. */
import { XML_NAMESPACE } from "../../xml/names.js";
import { CODEPOINT_COLLATION } from "../values/collation.js";
import { isXslt, type Settings, type StyleElement, words } from "./element.js";
import { RESERVED_NAMESPACES } from "./namespaces.js";
import { findAttribute } from "./source.js";

export const INITIAL_SETTINGS: Settings = {
  version: 3,
  defaultNamespace: "",
  defaultMode: "",
  expandText: false,
  preserveSpace: false,
  excluded: new Set(),
  extensions: new Set(),
};

export const isDecimal = (text: string): boolean => /^\s*[+-]?(\d+(\.\d*)?|\.\d+)\s*$/.test(text);

/** Replaces the settings that an element inherited by those that its own attributes give. */
export function applySettings(element: StyleElement): void {
  const version = isXslt(element, "output") ? undefined : element.attribute("version");
  if (version !== undefined) {
    if (!isDecimal(version)) throw element.error("XTSE0110", `the version "${version}" is not a number`);
    element.settings = { ...element.settings, version: Number(version) };
  }
  const inherited = element.settings;
  const space = findAttribute(element, XML_NAMESPACE, "space")?.trim();
  const mode = element.attribute("default-mode")?.trim();
  element.settings = {
    version: inherited.version,
    defaultNamespace: element.attribute("xpath-default-namespace")?.trim() ?? inherited.defaultNamespace,
    defaultMode: mode === undefined ? inherited.defaultMode : mode === "#unnamed" ? "" : element.ownName(mode),
    expandText: element.flag("expand-text", inherited.expandText),
    preserveSpace: space === undefined ? inherited.preserveSpace : space === "preserve",
    excluded: withPrefixes(element, "exclude-result-prefixes", inherited.excluded),
    extensions: withPrefixes(element, "extension-element-prefixes", inherited.extensions),
  };
  const collation = element.attribute("default-collation");
  if (collation !== undefined && words(collation)[0] !== CODEPOINT_COLLATION) {
    throw element.unsupported(`the default collation "${collation}"`);
  }
  element.choice("default-validation", ["strip", "preserve"]);
}

function withPrefixes(element: StyleElement, attribute: string, inherited: ReadonlySet<string>): ReadonlySet<string> {
  if (!element.has(attribute)) return inherited;
  const excluding = attribute === "exclude-result-prefixes";
  const prefixes = words(element.attribute(attribute));
  if (excluding && prefixes.includes("#all")) {
    if (prefixes.length > 1 && !element.compat)
      throw element.error("XTSE0020", `"#all" must stand alone in ${attribute}`);
    return new Set([...inherited, ...element.namespaces.bindings().values()]);
  }
  const uris = new Set(inherited);
  for (const prefix of prefixes) {
    const uri = element.namespaces.lookup(prefix === "#default" ? "" : prefix);
    if (uri && !excluding && RESERVED_NAMESPACES.has(uri) && !element.compat) {
      throw element.error("XTSE0085", `${uri} cannot be an extension namespace`);
    }
    if (uri) uris.add(uri);
    else if (!element.compat) {
      const code = !excluding ? "XTSE1430" : prefix === "#default" ? "XTSE0809" : "XTSE0808";
      throw element.error(code, `${attribute} names "${prefix}", which is not declared`);
    }
  }
  return uris;
}
