/** What generated code hands to the runtime. */

import type { XmlNode } from "../../xml/nodes.js";
import type { Receiver } from "../../xml/receiver.js";
import type { Demand } from "../analyze/demand.js";
import type { Route } from "../analyze/routes.js";
import type { Location } from "../errors.js";
import type { NodeTest } from "../types.js";
import type { Item } from "../values/items.js";
import type { Context } from "./context.js";

export type Items = readonly Item[];
/** Parameters passed to whichever rule is chosen, under keys that the generator picks. */
export type Params = Readonly<Record<string, Items>> | null;
export type Tunnel = ReadonlyMap<string, Items> | null;

/** The resumable form of something. It yields a routine to call it, and may return one to be replaced by it. */
export interface Routine extends Generator<Routine | Signal, Routine | undefined, undefined> {}
/** "wait" is for more input. "pause" lets output drain, and other work run. */
export type Signal = "wait" | "pause";

type TemplateForm<Result> = (
  context: Context,
  out: Receiver,
  item: Item | undefined,
  position: number,
  size: number,
  tunnel: Tunnel,
  rule: CompiledRule | null,
  params: Params,
) => Result;

export interface CompiledTemplate {
  readonly plain: TemplateForm<void>;
  readonly resume: TemplateForm<Routine>;
  readonly sizeUse: number;
}

export interface CompiledRule {
  readonly mode: CompiledMode;
  readonly index: number;
  readonly test: NodeTest;
  readonly condition: ((context: Context, node: XmlNode) => boolean) | null;
  readonly template: CompiledTemplate;
  readonly precedence: number;
  readonly lowestImport: number;
}

/** Its plain form chooses the rule itself. */
export interface CompiledMode {
  plain: TemplateForm<void>;
  readonly rules: CompiledRule[];
  /** The most that any of its rules needs. */
  readonly sizeUse: number;
}

export interface CompiledGlobal {
  readonly name: string;
  readonly at: Location;
  /** `supplied` is a parameter's value from outside. */
  readonly evaluate: (context: Context, supplied: Items | undefined) => unknown;
  readonly isParam: boolean;
  /** What is read from the input to evaluate it, and then from its value. Null if nothing uses it. */
  readonly reads: { readonly source: Demand; readonly value: Demand } | null;
}

export interface CompiledKey {
  /** Calls `add` for each of the node's values. */
  readonly index: (context: Context, node: XmlNode, add: (value: Item, node: XmlNode) => void) => void;
  readonly compat: boolean;
  readonly reach: "elements" | "children" | "attributes";
  /** What to give `nextNonText`. */
  readonly names: number;
  /** It uses no global, so the index of a lookup file holds for every run. */
  readonly constant: boolean;
  /** It is constant and has no effects, so it can be run ahead of need. */
  readonly quiet: boolean;
}

export type PredicateTest = (context: Context, node: XmlNode, position: number) => boolean;

export type CompiledTally = { readonly route: Route; readonly tests: readonly PredicateTest[] } & (
  | { readonly kind: "first" | "count" | "sum"; readonly compat: boolean }
  | {
      readonly kind: "fold";
      terms(context: Context, node: XmlNode): Items;
      /** The function itself, which is given its own last result along with the next terms. */
      combine(context: Context, items: Items): Item | null;
    }
);

/** An instruction's place in the stylesheet. */
export interface Site extends Location {
  readonly template: string;
}

export interface Compiled {
  readonly sites: readonly Site[];
  readonly modes: ReadonlyMap<string, CompiledMode>;
  readonly namedTemplates: ReadonlyMap<string, CompiledTemplate>;
  readonly globals: readonly CompiledGlobal[];
  readonly keys: ReadonlyMap<string, CompiledKey>;
  readonly tallies: readonly CompiledTally[];
  /** How many look-backs cache their result. */
  readonly memos: number;
}
