/** An expression as written, with prefixes resolved. Patterns are read from it too, and may lower one part many times. */
import type { ArithmeticOperator, Axis, Comparison, QName } from "../../ir.js";
import type { NodeTest, SequenceType } from "../../types.js";

export interface Step {
  readonly kind: "step";
  readonly axis: Axis;
  readonly test: NodeTest;
  /** The default priority of the test as a pattern. */
  readonly priority: number;
  readonly predicates: readonly Syntax[];
  /** The step that `//` or `..` stands for, or one with no axis written. */
  readonly abbreviated: boolean;
}

export interface Call {
  readonly kind: "call";
  readonly name: QName;
  readonly args: readonly Syntax[];
}

type Binary<Kind, Rest = unknown> = { kind: Kind; left: Syntax; right: Syntax } & Rest;

export type Syntax =
  | Step
  | Call
  | { kind: "string" | "number"; text: string }
  | { kind: "variable"; name: QName }
  | { kind: "context" | "root" }
  | { kind: "parenthesized"; operand: Syntax }
  | { kind: "sequence"; items: Syntax[] }
  | { kind: "filter"; base: Syntax; predicate: Syntax }
  | Binary<"path" | "map" | "range" | "and" | "or" | "union" | "intersect" | "except">
  | Binary<"arithmetic", { operator: ArithmeticOperator }>
  | Binary<"generalComparison" | "valueComparison", { operator: Comparison }>
  | Binary<"nodeComparison", { operator: "is" | "<<" | ">>" }>
  | { kind: "unary"; operator: "+" | "-"; operand: Syntax }
  | { kind: "if"; test: Syntax; consequent: Syntax; alternative: Syntax }
  | { kind: "for" | "let" | "some" | "every"; name: QName; select: Syntax; body: Syntax }
  | { kind: "cast" | "castable"; operand: Syntax; type: string; optional: boolean }
  | { kind: "instance" | "treat"; operand: Syntax; type: SequenceType };
