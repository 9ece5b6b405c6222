/**
 * The compiler's intermediate form. Parsing has resolved every name, so nothing here depends on where it stands:
 * variables point at their binding, and `.`, `position()`, `last()` and `current()` point at their focus.
 * It is a tree: no expression, instruction, binding or focus is declared in two places.
 */
import type { Scope } from "../xml/names.js";
import type { Location } from "./errors.js";
import type { CallSite, FunctionDefinition } from "./functions/definition.js";
import type { NodeTest, SequenceType } from "./types.js";
import type { Atomic } from "./values/items.js";

export interface QName {
  readonly prefix: string;
  readonly uri: string;
  readonly local: string;
}

/** A variable or parameter. Its identity is what counts; `name` is `{uri}local`, or the local name alone. */
export interface Binding {
  readonly name: string;
  /** An error in finding a local variable's value is raised only if the value is used. */
  isLazy?: boolean;
}

/** A context item, position and size, introduced by whatever holds it as `focus`. */
export interface Focus {
  readonly name: ".";
}

export type Axis =
  | "child"
  | "descendant"
  | "descendant-or-self"
  | "attribute"
  | "self"
  | "parent"
  | "ancestor"
  | "ancestor-or-self"
  | "following-sibling"
  | "preceding-sibling"
  | "following"
  | "preceding"
  | "namespace";

export interface Predicate {
  readonly focus: Focus;
  readonly test: Expr;
}

/** One alternative of a pattern: the node passes `test`, and then `condition` is true with the node as `focus`. */
export interface Pattern {
  readonly test: NodeTest;
  readonly focus: Focus;
  readonly condition: Expr | null;
}

/** The options are strings, evaluated with the outer focus; null where the attribute is absent. */
export interface SortKey {
  readonly focus: Focus;
  readonly select: Expr;
  readonly compat: boolean;
  readonly order: Expr | null;
  readonly dataType: Expr | null;
  readonly caseOrder: Expr | null;
  readonly lang: Expr | null;
  readonly collation: Expr | null;
}

export type ArithmeticOperator = "+" | "-" | "*" | "div" | "idiv" | "mod";
export type Comparison = "eq" | "ne" | "lt" | "le" | "gt" | "ge";

/** `compat` marks what stands in a 1.0 stylesheet. There every numeric literal is a double. */
export type Expr =
  | { kind: "literal"; value: Atomic }
  | { kind: "variable"; binding: Binding }
  | { kind: "context" | "position" | "last"; focus: Focus }
  /** A leading `/`: the document node above `operand`. */
  | { kind: "root"; operand: Expr }
  /** `base/axis::test[predicates]`. A name test has the axis's principal node kind. */
  | { kind: "step"; base: Expr; axis: Axis; test: NodeTest; predicates: Predicate[] }
  /** `base/each` where `each` is not an axis step, and `base ! each`. */
  | { kind: "path" | "map"; base: Expr; focus: Focus; each: Expr }
  | { kind: "filter"; base: Expr; predicate: Predicate }
  | { kind: "sequence"; items: Expr[] }
  | { kind: "range" | "and" | "or" | "union" | "intersect" | "except"; left: Expr; right: Expr }
  | { kind: "arithmetic"; operator: ArithmeticOperator; left: Expr; right: Expr; compat: boolean }
  | { kind: "unary"; operator: "+" | "-"; operand: Expr; compat: boolean }
  | { kind: "generalComparison" | "valueComparison"; operator: Comparison; left: Expr; right: Expr; compat: boolean }
  | { kind: "nodeComparison"; operator: "is" | "<<" | ">>"; left: Expr; right: Expr }
  | { kind: "if"; test: Expr; consequent: Expr; alternative: Expr }
  | { kind: "for" | "let" | "some" | "every"; binding: Binding; select: Expr; body: Expr }
  /** Constructor functions are casts with `optional` set. `type` is a built-in type's local name. */
  | { kind: "cast" | "castable"; operand: Expr; type: string; optional: boolean; namespaces: Scope }
  | { kind: "instance" | "treat"; operand: Expr; type: SequenceType }
  /** The function conversion rules, for an `as` attribute. `code` is the error when they fail. */
  | { kind: "convert"; operand: Expr; type: SequenceType; code: string; compat: boolean }
  /** An argument that defaults to the context item is explicit here. */
  | { kind: "call"; definition: FunctionDefinition; args: Expr[]; site: CallSite }
  /** The arguments are already wrapped in their `convert`. */
  | { kind: "userCall"; target: UserFunction; args: Expr[] }
  /** `name` is a key of `Program.keys`, or gives a lexical QName. `top` is the third argument, or else a `root`. */
  | { kind: "key"; name: string | Expr; namespaces: Scope; value: Expr; top: Expr }
  /** Simple content, as one string. With `compat`, it is the 1.0 string of the first item. */
  | { kind: "join"; operand: Expr; separator: Expr; compat: boolean }
  /** Strings joined with nothing between: an attribute value template, of literals and `join`s. */
  | { kind: "concat"; parts: Expr[] }
  /** A sequence constructor's result: as a temporary document, as a sequence, or as that document's string value. */
  | { kind: "construct"; as: "tree" | "sequence" | "text"; body: Instruction[] }
  | { kind: "sort"; operand: Expr; keys: SortKey[] }
  /** The integers that xsl:number finds for a node. */
  | {
      kind: "numbering";
      node: Expr;
      level: "single" | "multiple" | "any";
      count: Pattern[] | null;
      from: Pattern[] | null;
    }
  /** Made by analysis: the first item. With `any`, only whether there is one matters. */
  | { kind: "first"; operand: Expr; any: boolean }
  /** Made by analysis: count(), or the sum of nodes. */
  | { kind: "count" | "sum"; operand: Expr; compat: boolean }
  /** Made by analysis: how many of a node's preceding siblings are elements that pass the test. */
  | { kind: "siblingCount"; operand: Expr; test: NodeTest; compat: boolean }
  /** An error that is raised only if this is evaluated. */
  | { kind: "fail"; code: string; message: string };

type OfKind<All extends { kind: string }, Kind> = All extends unknown
  ? Extract<All["kind"], Kind> extends never
    ? never
    : All
  : never;
export type ExprOf<Kind extends Expr["kind"]> = OfKind<Expr, Kind>;
export type InstructionOf<Kind extends Instruction["kind"]> = OfKind<Instruction, Kind>;

/** A name computed at run time from strings. For an element, `namespaces` gives the default namespace too. */
export interface ComputedName {
  readonly lexical: Expr;
  readonly namespace: Expr | null;
  readonly namespaces: Scope;
}

export interface WithParam {
  readonly name: string;
  readonly tunnel: boolean;
  select: Expr;
}

export interface Catch {
  /** Tests of the error's name; absent parts are wildcards. */
  readonly errors: { uri?: string; local?: string }[];
  /** The `$err:` variables that the body uses, by local name. */
  readonly variables: Map<string, Binding>;
  readonly body: Instruction[];
}

/** Every `select` that is written as text, and every `value`, gives exactly one string. */
export type Instruction = {
  readonly at: Location;
} /** Literal text, xsl:text and xsl:value-of. `raw` disables output escaping. */ & (
  | { kind: "text"; value: Expr; raw: boolean }
  /** `namespaces` are those that a literal result element copies. Attribute sets and literal attributes lead the body. */
  | { kind: "element"; name: QName | ComputedName; namespaces: Scope; body: Instruction[] }
  /** With `lenient`, as in 1.0, an attribute that has no start tag to go on is dropped. */
  | { kind: "attribute"; name: QName | ComputedName; value: Expr; lenient: boolean }
  | { kind: "comment"; value: Expr }
  | { kind: "pi" | "namespace"; name: Expr; value: Expr }
  | { kind: "document"; body: Instruction[] }
  /** `attributeSets` run only if the item is an element. The body keeps the outer focus. */
  | {
      kind: "copy";
      select: Expr;
      copyNamespaces: boolean;
      attributeSets: Instruction[];
      body: Instruction[];
      lenient: boolean;
    }
  | { kind: "copyOf"; select: Expr; copyNamespaces: boolean; lenient: boolean; compat: boolean }
  | { kind: "sequence"; select: Expr }
  /** In scope for the instructions after it. */
  | { kind: "variable"; binding: Binding; select: Expr }
  | { kind: "choose"; branches: { at: Location; test: Expr; body: Instruction[] }[]; otherwise: Instruction[] }
  /** xsl:sort makes `select` a `sort`, here and in applyTemplates. */
  | { kind: "forEach"; select: Expr; focus: Focus; body: Instruction[] }
  /** `group` and `groupingKey` are in scope in `sorts` and `body`. */
  | {
      kind: "forEachGroup";
      select: Expr;
      by: { kind: "by" | "adjacent"; focus: Focus; key: Expr } | { kind: "starting" | "ending"; patterns: Pattern[] };
      collation: Expr | null;
      sorts: SortKey[];
      group: Binding;
      groupingKey: Binding;
      focus: Focus;
      body: Instruction[];
    }
  /** `groups` holds the strings of the whole match and of each group; it is empty in `nonMatching`. */
  | {
      kind: "analyzeString";
      select: Expr;
      regex: Expr;
      flags: Expr;
      groups: Binding;
      focus: Focus;
      matching: Instruction[];
      nonMatching: Instruction[];
    }
  /** `forward` passes on the parameters that the template itself was given, as built-in rules do. */
  | { kind: "applyTemplates"; select: Expr; mode: Mode | "current"; params: WithParam[]; forward: boolean }
  | { kind: "callTemplate"; target: Template; params: WithParam[] }
  /** xsl:next-match, or with `imports` xsl:apply-imports. */
  | { kind: "nextMatch"; imports: boolean; params: WithParam[] }
  /** `content` is a `construct` of a tree; `terminate` is a boolean. */
  | { kind: "message"; content: Expr; terminate: Expr; errorCode: QName | null }
  | { kind: "try"; body: Instruction[]; catches: Catch[] }
);

export interface Param {
  readonly at: Location;
  readonly binding: Binding;
  readonly tunnel: boolean;
  /** The conversion of a supplied value. */
  readonly type: SequenceType | null;
  /** The default, already converted; a `fail` if the parameter is required. */
  select: Expr;
}

export interface Template {
  readonly at: Location;
  /** Its match pattern or name as written, for traces and messages. */
  readonly label: string;
  readonly builtIn: boolean;
  readonly focus: Focus;
  readonly params: Param[];
  body: Instruction[];
}

export interface Rule {
  readonly pattern: Pattern;
  readonly template: Template;
  /** Import precedence, and the lowest one that its module imports. Built-in rules have -1 for both. */
  readonly precedence: number;
  readonly lowestImport: number;
}

export interface Mode {
  /** "" for the unnamed mode. */
  readonly name: string;
  /** Best first. Built-in rules come last, and leave no node unmatched. */
  readonly rules: Rule[];
}

export interface UserFunction {
  readonly at: Location;
  readonly name: string;
  readonly params: { readonly binding: Binding; readonly type: SequenceType | null }[];
  readonly result: SequenceType | null;
  /** Already wrapped in the result's `convert`. There is no focus: `.` is a `fail`. */
  body: Expr;
}

export interface Global {
  readonly at: Location;
  readonly binding: Binding;
  readonly isParam: boolean;
  /** The conversion of a supplied value. */
  readonly type: SequenceType | null;
  /** Evaluated with `Program.focus`; already converted. */
  select: Expr;
}

export interface KeyDefinition {
  readonly at: Location;
  readonly patterns: Pattern[];
  readonly focus: Focus;
  use: Expr;
  readonly compat: boolean;
}

export interface OutputSettings {
  /** Null when no method is given. */
  readonly method: "xml" | "text" | null;
  readonly encoding: string;
  readonly indent: boolean;
  readonly omitDeclaration: boolean;
  readonly standalone: "yes" | "no" | null;
  readonly doctypePublic: string | null;
  readonly doctypeSystem: string | null;
  readonly cdataElements: readonly QName[];
  readonly byteOrderMark: boolean;
}

export interface Program {
  readonly file: string;
  readonly files: string[];
  /** The principal module says version="1.0". */
  readonly compat: boolean;
  /** The focus of global variables: the input document. */
  readonly focus: Focus;
  readonly globals: Global[];
  /** Every template, including built-in rules and attribute sets. */
  readonly templates: Template[];
  readonly namedTemplates: Map<string, Template>;
  readonly modes: Map<string, Mode>;
  readonly defaultMode: Mode;
  readonly functions: UserFunction[];
  readonly keys: Map<string, KeyDefinition[]>;
  /** xsl:strip-space and xsl:preserve-space, best first. */
  readonly whitespace: { readonly test: NodeTest; readonly strip: boolean }[];
  readonly output: OutputSettings;
}
