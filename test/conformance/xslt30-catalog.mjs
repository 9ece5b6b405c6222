// Reads the W3C XSLT 3.0 suite's catalogs, and says which cases apply to a basic XSLT 3.0 processor like ours.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { elements, parse, textOf } from "./trees.mjs";

const LACKED_FEATURES = ["schema_aware", "streaming", "streaming-fallback", "dtd", "XML_1.1"];

/** The choices that the specification leaves to a processor, as ours makes them. */
const CHOICES = {
  feature: (value) => !LACKED_FEATURES.includes(value),
  "on-multiple-match": (value) => value === "recover",
  year_component_values: () => true,
  maximum_number_of_decimal_digits: () => true,
  combinations_for_numbering: () => true,
  unparsed_text_encoding: () => true,
  default_output_encoding: (value) => value === "UTF-8",
  default_html_version: (value) => value === "5",
  default_language_for_numbering: (value) => value === "en",
  languages_for_numbering: (value) => value === "en",
  default_calendar_in_date_formatting_functions: (value) => value === "AD",
  supported_calendars_in_date_formatting_functions: (value) => ["AD", "ISO"].includes(value),
  ordinal_scheme_name: () => false,
  available_documents: () => false,
  ignore_doc_failure: () => false,
  recognize_id_as_uri_fragment: () => false,
  enable_assertions: () => false,
  detect_accumulator_cycles: () => true,
};

const rootOf = (file) => elements({ children: parse(readFileSync(file, "utf8").replace(/^\uFEFF/, "")) })[0];
const descendants = (parent) => elements(parent).flatMap((child) => [child, ...descendants(child)]);

function expandedName(element) {
  const name = element?.get.name;
  if (name === undefined || name.startsWith("#")) return undefined;
  if (name.startsWith("Q{")) return name.slice(1).replace(/^\{\}/, "");
  const [prefix, local] = name.split(":");
  return local === undefined ? name : `{${element.namespaces[prefix]}}${local}`;
}

function unmetDependency(dependencies, spec) {
  if (!/XSLT(10\+|20\+|30)/.test(spec)) return `only for ${spec}`;
  const unmet = dependencies.find(
    ({ local, get }) => local !== "spec" && CHOICES[local](get.value) !== (get.satisfied !== "false"),
  );
  return unmet && `needs ${unmet.get.satisfied === "false" ? "no " : ""}${unmet.local} ${unmet.get.value ?? ""}`.trim();
}

/** What a case asks of the way it is started, where neither the command nor the library has a way to give it. */
function unmetSetup(setup, folder) {
  for (const element of setup) {
    const { local, get } = element;
    if (["package", "initial-function", "collection", "collation"].includes(local))
      return `the caller gives a ${local}`;
    if (local === "param" && ["yes", "true"].includes(get.static)) return "the caller sets a static parameter";
    if (local.startsWith("initial-") && elements(element).length > 0) return "the caller gives template parameters";
    if (["source", "initial-mode"].includes(local) && get.select) return "the caller selects the context item";
    if (local === "source" && ["strict", "lax"].includes(get.validation)) return "the input is validated";
    if (get.xinclude) return "the input uses XInclude";
    if (local === "output") continue;
    if (get.file && !existsSync(join(folder, get.file))) return "a file is missing";
    const remapped = get.uri && get.role !== "." && resolve(folder, get.uri) !== resolve(folder, get.file ?? "");
    if (remapped && local !== "schema") return "the caller maps a URI to a file";
  }
  return undefined;
}

function readCase(testCase, testSet, catalog) {
  const folder = dirname(catalog);
  const [own] = elements(testCase, "environment");
  const environment = own?.get.ref ? elements(testSet, "environment").find(({ get }) => get.name === own.get.ref) : own;
  const setup = [...elements(elements(testCase, "test")[0]), ...elements(environment)];
  const given = (local) => setup.filter((element) => element.local === local);
  const dependencies = [testCase, testSet].flatMap((owner) =>
    elements(owner, "dependencies").flatMap((list) => elements(list)),
  );
  const spec = dependencies.find(({ local }) => local === "spec")?.get.value ?? "XSLT10+";
  const stylesheet = given("stylesheet").find(({ get }) => get.role !== "secondary");
  const source = given("source").find(({ get }) => get.role === ".");
  const [result] = elements(testCase, "result");
  const [assertion] = elements(result);
  const errorOnly = ({ local, ...rest }) =>
    local.endsWith("error") || (local === "any-of" && elements(rest).every(errorOnly));
  return {
    name: testCase.get.name,
    set: testSet.get.name,
    folder,
    notApplicable:
      unmetDependency(dependencies, spec) ?? unmetSetup(setup, folder) ?? (stylesheet ? undefined : "no stylesheet"),
    counted: /XSLT(10|20)/.test(spec) && !errorOnly(assertion),
    file: stylesheet && join(folder, stylesheet.get.file),
    sourceFile: source?.get.file && join(folder, source.get.file),
    catalog,
    sourceText: source && textOf(elements(source, "content")),
    params: given("param").map((param) => ({ name: expandedName(param), select: param.get.select })),
    initialTemplate: expandedName(given("initial-template")[0]),
    initialMode: expandedName(given("initial-mode")[0]),
    assertion,
    judgesTree: !descendants(result).some(({ local }) => local.includes("serialization")),
  };
}

export function list(suites, _, wantsSet) {
  const folder = join(suites, "xslt30");
  return elements(rootOf(join(folder, "catalog.xml")), "test-set")
    .filter(({ get }) => wantsSet(get.name) && existsSync(join(folder, get.file)))
    .flatMap(({ get }) => {
      const testSet = rootOf(join(folder, get.file));
      return elements(testSet, "test-case").map((each) => readCase(each, testSet, join(folder, get.file)));
    });
}
