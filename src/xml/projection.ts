import type { Name } from "./names.js";

/** What is worth building inside an element. */
export class Projection {
  static readonly EVERYTHING: Projection = new Projection(true, true, null);
  /** For an element: neither it nor its content. */
  static readonly NOTHING: Projection = new Projection(false, false, null);

  /** By the id of a registered name. */
  private readonly byId: (Projection | undefined)[] = [];

  constructor(
    readonly text: boolean,
    /** Comments and processing instructions. */
    readonly others: boolean,
    /** Null if every child element has this same projection. */
    private readonly decide: ((name: Name) => Projection) | null,
  ) {}

  child(name: Name): Projection {
    if (this.decide === null) return this;
    if (name.id === 0) return this.decide(name);
    const byId = this.byId;
    while (byId.length <= name.id) byId.push(undefined);
    return byId[name.id] ?? (byId[name.id] = this.decide(name));
  }
}
