/** Takes a call's argument values from the transformed request. */
import type { XmlLimits } from "../../xml/options.js";
import type { Location } from "../../xslt/errors.js";
import { compilePicks, type Picks } from "../../xslt/pick.js";
import type { RunOptions } from "../../xslt/stylesheet.js";
import { type ArgumentType, toValue, type Value } from "./values.js";

/** An argument with no `select` is the whole request. */
type Arguments = Readonly<Record<string, { readonly select?: string; readonly type: ArgumentType }>>;

export class ArgumentReader {
  static async compile(
    named: Arguments = { request: { type: "xml" } },
    namespaces: Record<string, string>,
    limits: XmlLimits & { readonly retained: number; readonly cpuTime: number },
    at: Location,
  ): Promise<ArgumentReader> {
    const xpaths = Object.entries(named).flatMap(([name, { select, type }]) =>
      select === undefined ? [] : [[name, type === "xml" ? `serialize((${select}))` : select]],
    );
    const picks = xpaths.length === 0 ? undefined : await compilePicks(Object.fromEntries(xpaths), namespaces, at);
    const { retained, cpuTime } = limits;
    return new ArgumentReader(named, picks, { input: { fragment: true, limits }, retained, cpuTime });
  }

  private constructor(
    private readonly named: Arguments,
    private readonly picks: Picks | undefined,
    private readonly options: RunOptions,
  ) {}

  /** In the order that the route names them. */
  async read(request: Buffer): Promise<Value[]> {
    const picked = await this.pick(request);
    return Object.entries(this.named).map(([name, { select, type }]) =>
      toValue(name, type, select === undefined ? request.toString() : picked[name]),
    );
  }

  private pick(request: Buffer): Promise<Record<string, string | null>> {
    return new Promise((done, fail) => {
      if (this.picks === undefined) done({});
      else this.picks.start(this.options, { done, fail, drain() {} }).end(request);
    });
  }
}
