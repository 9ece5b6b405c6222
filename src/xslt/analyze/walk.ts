/** The one place that knows which parts of each IR node are themselves IR. */
import type { Binding, ComputedName, Expr, Focus, Instruction, Pattern, Program, QName, SortKey } from "../ir.js";

export type Node = Expr | Instruction;
export type Declared = Binding | Focus;

/** Each part is replaced by what the visitor gives. `repeated` parts may run many times for one run of their owner. */
export interface Visitor {
  expr(expr: Expr, repeated: boolean): Expr;
  body(body: Instruction[], repeated: boolean): Instruction[];
}

type Writable<T> = { -readonly [Key in keyof T]: T[Key] };

export const isInstruction = (node: Node): node is Instruction => "at" in node;

export function replaceParts(node: Node, visitor: Visitor): void {
  const exprs = <Key extends string>(owner: Record<Key, Expr | null>, repeated: boolean, ...keys: Key[]) => {
    for (const key of keys) {
      const part = owner[key];
      if (part !== null) owner[key] = visitor.expr(part, repeated);
    }
  };
  const bodies = <Key extends string>(owner: Record<Key, Instruction[]>, repeated: boolean, ...keys: Key[]) => {
    for (const key of keys) owner[key] = visitor.body(owner[key], repeated);
  };
  const list = (parts: Expr[]) => parts.map((part) => visitor.expr(part, false));
  const patterns = (all: Pattern[] | null) => {
    for (const pattern of all ?? []) exprs(pattern, true, "condition");
  };
  const sorts = (keys: SortKey[]) => {
    for (const key of keys) {
      exprs(key, true, "select");
      exprs(key, false, "order", "dataType", "caseOrder", "lang", "collation");
    }
  };
  const name = (given: QName | ComputedName) => {
    if ("lexical" in given) exprs(given, false, "lexical", "namespace");
  };

  if (!isInstruction(node)) {
    if ("operand" in node) exprs(node, false, "operand");
    if ("left" in node) exprs(node, false, "left", "right");
    if ("base" in node) exprs(node, false, "base");
    if ("args" in node) node.args = list(node.args);
    switch (node.kind) {
      case "step":
        for (const predicate of node.predicates) exprs(predicate, true, "test");
        return;
      case "path":
      case "map":
        return exprs(node, true, "each");
      case "filter":
        return exprs(node.predicate, true, "test");
      case "sequence":
        node.items = list(node.items);
        return;
      case "concat":
        node.parts = list(node.parts);
        return;
      case "if":
        return exprs(node, false, "test", "consequent", "alternative");
      case "for":
      case "let":
      case "some":
      case "every":
        exprs(node, false, "select");
        return exprs(node, node.kind !== "let", "body");
      case "key":
        if (typeof node.name !== "string") node.name = visitor.expr(node.name, false);
        return exprs(node, false, "value", "top");
      case "join":
        return exprs(node, false, "separator");
      case "construct":
        return bodies(node, false, "body");
      case "sort":
        return sorts(node.keys);
      case "numbering":
        exprs(node, false, "node");
        patterns(node.count);
        return patterns(node.from);
      default:
        return;
    }
  }

  if ("select" in node) exprs(node, false, "select");
  if ("value" in node) exprs(node, false, "value");
  if ("params" in node) for (const param of node.params) exprs(param, false, "select");
  switch (node.kind) {
    case "element":
      name(node.name);
      return bodies(node, false, "body");
    case "attribute":
      return name(node.name);
    case "pi":
    case "namespace":
      return exprs(node, false, "name");
    case "document":
      return bodies(node, false, "body");
    case "copy":
      return bodies(node, false, "attributeSets", "body");
    case "choose":
      for (const branch of node.branches) {
        exprs(branch, false, "test");
        bodies(branch, false, "body");
      }
      return bodies(node, false, "otherwise");
    case "forEach":
      return bodies(node, true, "body");
    case "forEachGroup":
      if ("key" in node.by) exprs(node.by, true, "key");
      else patterns(node.by.patterns);
      exprs(node, false, "collation");
      sorts(node.sorts);
      return bodies(node, true, "body");
    case "analyzeString":
      exprs(node, false, "regex", "flags");
      return bodies(node, true, "matching", "nonMatching");
    case "message":
      return exprs(node, false, "content", "terminate");
    case "try":
      for (const part of [node, ...node.catches]) bodies(part, false, "body");
      return;
    default:
      return;
  }
}

export function replaceInProgram(program: Program, visitor: Visitor): void {
  for (const global of program.globals) global.select = visitor.expr(global.select, false);
  for (const target of program.functions) target.body = visitor.expr(target.body, false);
  for (const template of program.templates) {
    for (const param of template.params) param.select = visitor.expr(param.select, false);
    template.body = visitor.body(template.body, false);
  }
  for (const key of [...program.keys.values()].flat()) key.use = visitor.expr(key.use, false);
  for (const pattern of topPatterns(program) as Set<Writable<Pattern>>) {
    if (pattern.condition !== null) pattern.condition = visitor.expr(pattern.condition, false);
  }
}

/** The patterns of rules and keys. One may serve several modes. */
export function topPatterns(program: Program): Set<Pattern> {
  const ofRules = [...program.modes.values()].flatMap((mode) => mode.rules.map((rule) => rule.pattern));
  return new Set([...ofRules, ...[...program.keys.values()].flat().flatMap((key) => key.patterns)]);
}

/** Looks at a node, given the node that it is part of. Giving false leaves out its own parts. */
type Inspect = (node: Node, parent: Node | null, repeated: boolean) => unknown;

function inspector(inspect: Inspect, parent: Node | null, within: boolean): Visitor {
  const look = <T extends Node>(node: T, repeated: boolean): T => {
    if (inspect(node, parent, within || repeated) !== false)
      replaceParts(node, inspector(inspect, node, within || repeated));
    return node;
  };
  return {
    expr: look,
    body(body, repeated) {
      for (const instruction of body) look(instruction, repeated);
      return body;
    },
  };
}

export function walk(start: Node | Instruction[], inspect: Inspect): void {
  const visitor = inspector(inspect, null, false);
  if (Array.isArray(start)) visitor.body(start, false);
  else if (isInstruction(start)) visitor.body([start], false);
  else visitor.expr(start, false);
}

export const walkProgram = (program: Program, inspect: Inspect): void =>
  replaceInProgram(program, inspector(inspect, null, false));

export function contains(start: Node | Instruction[], wanted: (node: Node) => boolean): boolean {
  let found = false;
  walk(start, (node) => !(found ||= wanted(node)));
  return found;
}

/** The variable or focus that an expression reads directly. */
export function referenceOf(node: Node): Declared | null {
  if (isInstruction(node)) return null;
  if (node.kind === "variable") return node.binding;
  return node.kind === "context" || node.kind === "position" || node.kind === "last" ? node.focus : null;
}

/** Whether it needs nothing from around it, apart from what `allowed` admits. */
export function isClosed(expr: Expr, allowed: (declared: Declared) => boolean): boolean {
  const inner = new Set<Declared>();
  return !contains(expr, (node) => {
    const reference = referenceOf(node);
    if (reference !== null) return !inner.has(reference) && !allowed(reference);
    if (node.kind === "step") for (const predicate of node.predicates) inner.add(predicate.focus);
    else if (node.kind === "filter") inner.add(node.predicate.focus);
    else if ("focus" in node) inner.add(node.focus);
    else if ("binding" in node) inner.add(node.binding);
    return node.kind === "construct" || node.kind === "numbering";
  });
}

/** A copy of an expression that has no instructions in it. Its variables and foci are the same objects. */
export function copyExpr(expr: Expr): Expr {
  const copy = { ...expr };
  if (copy.kind === "step") copy.predicates = copy.predicates.map((predicate) => ({ ...predicate }));
  else if (copy.kind === "filter") copy.predicate = { ...copy.predicate };
  else if (copy.kind === "sort") copy.keys = copy.keys.map((key) => ({ ...key }));
  replaceParts(copy, { expr: copyExpr, body: (body) => body });
  return copy;
}
