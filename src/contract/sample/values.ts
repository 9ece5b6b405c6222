/** A value for a simple type that keeps to its facets. */
import { Decimal } from "decimal.js";
import type { QualifiedName } from "../../soap/names.js";
import { XSD } from "../namespaces.js";
import { childComponents, type Schemas } from "../schemas.js";
import { childrenNamed, type Element, elementsOf, resolveName } from "../tree.js";
import { matchesPattern, stringsMatching } from "./pattern.js";
import { MAX_DERIVATIONS, type Type, typeIn } from "./types.js";

export type Value = string | QualifiedName;

const FIXED: Record<string, string> = {
  boolean: "true",
  date: "2024-01-31",
  dateTime: "2024-01-31T12:00:00Z",
  time: "12:00:00",
  duration: "P1D",
  gYear: "2024",
  gYearMonth: "2024-01",
  gMonth: "--01",
  gMonthDay: "--01-31",
  gDay: "---31",
  anyURI: "urn:example:sample",
  language: "en",
};
const FRACTIONAL = /^(decimal|float|double)$/;
const WHOLE = /^(unsigned)?(long|int|short|byte)$|integer$/i;
const MAX_LENGTH = 65_536;

/** The restrictions met on the way to a built-in type, nearest first. */
class Facets {
  constructor(readonly steps: readonly Element[]) {}

  element(local: string): Element | undefined {
    return this.steps.flatMap((step) => childrenNamed(step, XSD, local))[0];
  }

  get(local: string): string | undefined {
    return this.element(local)?.attributes.value;
  }

  /** The allowed length that is nearest to `wanted`. */
  length(wanted: number): number {
    const least = Number(this.get("length") ?? this.get("minLength") ?? 0);
    const most = Number(this.get("length") ?? this.get("maxLength") ?? Infinity);
    return Math.min(Math.max(wanted, least), most, MAX_LENGTH);
  }

  /** The patterns of one step are alternatives, and every step must be met. */
  get patterns(): string[] {
    return this.steps
      .map((step) => childrenNamed(step, XSD, "pattern").map(({ attributes }) => attributes.value ?? ""))
      .filter((patterns) => patterns.length > 0)
      .map((patterns) => patterns.join("|"));
  }
}

function inRange(text: string, facets: Facets): boolean {
  const holds = (facet: string, test: (bound: number) => boolean) =>
    facets.get(facet) === undefined || test(Number(facets.get(facet)));
  const value = Number(text);
  const [whole, fraction = ""] = text.replace(/^[-+]?0*/, "").split(".");
  return (
    /^[-+]?\d+(\.\d+)?$/.test(text) &&
    holds("minInclusive", (bound) => value >= bound) &&
    holds("maxInclusive", (bound) => value <= bound) &&
    holds("minExclusive", (bound) => value > bound) &&
    holds("maxExclusive", (bound) => value < bound) &&
    holds("totalDigits", (bound) => whole.length + fraction.length <= bound) &&
    holds("fractionDigits", (bound) => fraction.length <= bound)
  );
}

function numbers(builtIn: string, facets: Facets): string[] {
  const bound = (side: string) => {
    const text = (facets.get(`${side}Inclusive`) ?? facets.get(`${side}Exclusive`))?.trim();
    return text !== undefined && Number.isFinite(Number(text)) && text !== "" ? new Decimal(text) : undefined;
  };
  const [low, high] = [bound("min"), bound("max")];
  const near = [low, low?.plus(1), high, high?.minus(1), high && low?.plus(high).div(2)].filter(
    (one) => one !== undefined,
  );
  const usual = /^(negative|nonPositive)/.test(builtIn) ? ["-1"] : FRACTIONAL.test(builtIn) ? ["1.5", "1"] : ["1"];
  return [...usual, ...near.map((one) => one.toFixed())];
}

/** A date or time inside the bounds. An exclusive bound is passed by moving its first field, usually the year. */
function calendarValue(builtIn: string, facets: Facets): string {
  const moved = (text: string | undefined, by: number) =>
    text?.replace(/\d+/, (digits) => String(Number(digits) + by).padStart(digits.length, "0"));
  const inclusive = facets.get("minInclusive") ?? facets.get("maxInclusive");
  return inclusive ?? moved(facets.get("minExclusive"), 1) ?? moved(facets.get("maxExclusive"), -1) ?? FIXED[builtIn];
}

export class Values {
  private identifiers = 0;

  constructor(private readonly schemas: Schemas) {}

  /** `label` is the name of the element or attribute, which serves as its text where any will do. */
  of(type: Type, label: string, steps: readonly Element[] = [], depth = 0): Value {
    const facets = new Facets(steps);
    const listed = facets.element("enumeration");
    if (typeof type === "string") {
      if (listed === undefined) return this.builtIn(type, label, facets);
      const value = listed.attributes.value ?? "";
      return type === "QName" ? resolveName(listed, value) : value;
    }
    const holder = childComponents(type, "simpleContent")[0] ?? type;
    const [step] = childComponents(holder, "restriction", "extension", "list", "union");
    if (step === undefined || depth > MAX_DERIVATIONS) return this.of("string", label, steps);
    const { local, attributes } = step.node;
    if (local === "restriction" || local === "extension") {
      return this.of(typeIn(this.schemas, step, "base"), label, [...steps, step.node], depth + 1);
    }
    if (listed !== undefined) return listed.attributes.value ?? "";
    if (local === "list") {
      const item = () => this.of(typeIn(this.schemas, step, "itemType"), label, [], depth + 1);
      const items = Array.from({ length: facets.length(1) }, item);
      return items.map((one) => (typeof one === "string" ? one : one.local)).join(" ");
    }
    const member = attributes.memberTypes?.trim().split(/\s+/)[0];
    const named = {
      ...step,
      node: { ...step.node, attributes: { member }, content: member ? [] : elementsOf(step.node) },
    };
    return this.of(typeIn(this.schemas, named, "member"), label, steps, depth + 1);
  }

  private builtIn(name: string, label: string, facets: Facets): string {
    if (name === "hexBinary") return "AB".repeat(facets.length(2));
    if (name === "base64Binary") return Buffer.alloc(facets.length(6), "sample").toString("base64");
    const isNumber = FRACTIONAL.test(name) || WHOLE.test(name);
    const { patterns } = facets;
    const fits = (text: string) =>
      (isNumber ? inRange(text, facets) : facets.length(text.length) === text.length) &&
      patterns.every((pattern) => matchesPattern(pattern, text));
    const usual = isNumber ? numbers(name, facets) : this.texts(name, label, facets);
    for (const candidates of [usual, ...patterns.map(stringsMatching)]) {
      for (const text of candidates) if (fits(text) && (text !== "" || facets.length(1) === 0)) return text;
    }
    return usual[0];
  }

  private texts(name: string, label: string, facets: Facets): string[] {
    if (name === "boolean") return ["true", "1"];
    if (/^(date|time|duration|g[A-Z])/.test(name) && name in FIXED) {
      const value = calendarValue(name, facets);
      const zoneless = value.replace(/Z$/, "");
      return [value, zoneless, `${zoneless}Z`, `${zoneless}+00:00`, `${zoneless}.000Z`, `${zoneless}.000`];
    }
    if (name === "ID") return [`id${++this.identifiers}`];
    if (name.startsWith("IDREF")) return ["id1"];
    const text = FIXED[name] ?? label;
    const length = facets.length(text.length);
    return [text.slice(0, length).padEnd(length, "x")];
  }
}
