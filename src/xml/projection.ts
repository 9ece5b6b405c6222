import type { Name } from "./names.js";

export interface Wanted {
  /** The element itself. If not, it matters only for what is built inside it. */
  readonly self: boolean;
  readonly text: boolean;
  /** Comments and processing instructions. */
  readonly others: boolean;
  /** Null if all are wanted. */
  readonly attributes: ((name: Name) => boolean) | null;
  /** Null if every child element has this same projection. */
  readonly child: ((name: Name) => Projection) | null;
}

/** What is worth building of an element and its content. */
export class Projection {
  static readonly EVERYTHING: Projection = new Projection({
    self: true,
    text: true,
    others: true,
    attributes: null,
    child: null,
  });
  static readonly NOTHING: Projection = new Projection({
    self: false,
    text: false,
    others: false,
    attributes: null,
    child: null,
  });

  readonly self: boolean;
  readonly text: boolean;
  readonly others: boolean;
  private readonly attributes: Wanted["attributes"];
  private readonly decide: Wanted["child"];
  /** By the id of a registered name. Any other name remembers its last answer itself. */
  private readonly byId: (Projection | undefined)[] = [];

  constructor({ self, text, others, attributes, child }: Wanted) {
    this.self = self;
    this.text = text;
    this.others = others;
    this.attributes = attributes;
    this.decide = child;
  }

  attribute(name: Name): boolean {
    if (this.attributes === null) return true;
    if (name.filteredBy !== this) {
      name.wanted = this.attributes(name);
      name.filteredBy = this;
    }
    return name.wanted;
  }

  child(name: Name): Projection {
    if (this.decide === null) return this;
    return name.projectedIn === this ? name.projection! : this.lookUp(name);
  }

  private lookUp(name: Name): Projection {
    const byId = this.byId;
    while (byId.length <= name.id) byId.push(undefined);
    name.projection = name.id === 0 ? this.decide!(name) : (byId[name.id] ??= this.decide!(name));
    name.projectedIn = this;
    return name.projection;
  }
}
