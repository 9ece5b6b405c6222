/** The entities that a stylesheet's DOCTYPE declares. Nothing is validated. */
import { type Location, Unsupported, XsltError } from "../errors.js";

/** Reads an external entity, given its system identifier and the file that declares it. */
export type ReadExternal = (systemId: string, from: string) => { file: string; text: string };

type Entity = { text: string; file: string } | { systemId: string; file: string };

const MOST_CHARACTERS = 4_000_000;
const MOST_REFERENCES = 100_000;
const DEEPEST_NESTING = 40;

const QUOTED = `"[^"]*"|'[^']*'`;
const EXTERNAL_ID = `(?:SYSTEM|PUBLIC\\s+(?:${QUOTED}))\\s+(${QUOTED})`;
const DOCTYPE = new RegExp(`^\\s*[^\\s[]+\\s*(?:${EXTERNAL_ID})?\\s*(?:\\[(.*)\\])?\\s*$`, "s");
const DECLARATION = new RegExp(`<!--.*?-->|<\\?.*?\\?>|<!\\[|<!(?:[^"'>]|${QUOTED})*>|%[^\\s;]+;`, "gs");
const ENTITY = new RegExp(`^<!ENTITY\\s+(%\\s+)?(\\S+)\\s+(?:(${QUOTED})|${EXTERNAL_ID})`);

export class Entities {
  /** By name; a parameter entity's starts with `%`. */
  private readonly declared = new Map<string, Entity>();
  private readonly open: string[] = [];
  private characters = 0;
  private references = 0;
  /** An attribute is declared as something other than CDATA, which would change its value or make it an ID. */
  typesAttributes = false;

  constructor(
    private readonly readExternal: ReadExternal,
    private readonly here: () => Location,
  ) {}

  has(name: string): boolean {
    return this.declared.has(name);
  }

  declareDoctype(doctype: string, file: string): void {
    const [, systemId, subset] = DOCTYPE.exec(doctype) ?? [];
    this.declareAll(subset ?? "", file);
    if (systemId === undefined) return;
    let external: ReturnType<ReadExternal>;
    try {
      external = this.readExternal(systemId.slice(1, -1), file);
    } catch {
      // XML lets a processor that does not validate skip the external subset. A missing entity is reported where used.
      return;
    }
    this.declareAll(external.text, external.file);
  }

  /** Hands an entity's replacement text to `use`, which may expand further entities. */
  expand<T>(name: string, use: (text: string, file: string) => T): T {
    const entity = this.declared.get(name);
    if (entity === undefined) throw this.error(`the entity "${name}" is not declared`);
    if (this.open.includes(name)) throw this.error(`the entity "${name}" refers to itself`);
    const { text, file } = "text" in entity ? entity : this.readExternal(entity.systemId, entity.file);
    this.characters += text.length;
    if (this.characters > MOST_CHARACTERS || ++this.references > MOST_REFERENCES) {
      throw this.error(`entities expand to over ${MOST_CHARACTERS} characters or ${MOST_REFERENCES} references`);
    }
    if (this.open.push(name) > DEEPEST_NESTING) throw this.error(`entities nest over ${DEEPEST_NESTING} deep`);
    const result = use("text" in entity ? text : text.replace(/^<\?xml\s.*?\?>/s, ""), file);
    this.open.pop();
    return result;
  }

  private declareAll(subset: string, file: string): void {
    for (const [declaration] of subset.matchAll(DECLARATION)) {
      if (declaration === "<![") throw new Unsupported("a conditional section in a DTD", this.here());
      if (declaration.startsWith("<!ATTLIST") && /["']/.test(declaration)) {
        throw new Unsupported("default attribute values in a DTD", this.here());
      }
      this.typesAttributes ||= declaration.startsWith("<!ATTLIST") && /(?<!\sCDATA\s*)\s#/.test(declaration);
      if (declaration.startsWith("%")) {
        this.expand(declaration.slice(0, -1), (text, from) => this.declareAll(text, from));
      }
      const [, percent, local, value, systemId] = ENTITY.exec(declaration) ?? [];
      const name = percent ? `%${local}` : local;
      if (local === undefined || this.declared.has(name)) continue;
      this.declared.set(
        name,
        value ? { text: this.replacementText(value.slice(1, -1)), file } : { systemId: systemId.slice(1, -1), file },
      );
    }
  }

  private replacementText(literal: string): string {
    return literal.replace(/&#(x[0-9a-fA-F]+|[0-9]+);|(%[^\s;%&<]+);/g, (reference, digits, parameter) => {
      if (parameter !== undefined) return this.expand(parameter, (text) => text);
      const code = Number(`0${digits}`);
      if (code > 0x10ffff) throw this.error(`${reference} is not a character`);
      return String.fromCodePoint(code);
    });
  }

  private error(message: string): XsltError {
    return new XsltError("XTSE0165", message, { at: this.here() });
  }
}
