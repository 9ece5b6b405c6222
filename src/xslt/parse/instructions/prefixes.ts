/**
 * An element takes another prefix when a namespace node in its content binds its own to something else. Its start tag
 * is written before that content runs, so the clash has to be seen beforehand.
 */
import { contains } from "../../analyze/walk.js";
import type { Expr, Instruction, InstructionOf, QName } from "../../ir.js";
import { stringOf, variable } from "../build.js";
import type { Context } from "../context.js";
import { compileXPath } from "../xpath/expressions.js";

/** For an xsl:namespace whose name and value are fixed. */
export function givingWay(name: QName, content: Instruction[]): QName {
  const isTaken = content.some(
    (each) =>
      each.kind === "namespace" &&
      stringOf(each.name) === name.prefix &&
      (stringOf(each.value) ?? name.uri) !== name.uri,
  );
  return isTaken && name.prefix !== "" ? { ...name, prefix: `${name.prefix}_0` } : name;
}

const FREE_NAME = `let $prefix := substring-before($name, ':') return
  if ($uri ne '' and (some $node in $copied satisfies
    $node instance of namespace-node() and name($node) eq $prefix and string($node) ne $uri))
  then concat($prefix, '_0:', if ($prefix) then substring-after($name, ':') else $name)
  else $name`;

const copiesNamespaces = (each: Instruction): each is InstructionOf<"copyOf" | "sequence"> =>
  (each.kind === "copyOf" || each.kind === "sequence") &&
  contains(each.select, (node) => node.kind === "step" && node.axis === "namespace");

/** For an xsl:element that moves a name to another namespace, and starts by copying `namespace::*`. */
export function avoidingCopies(element: InstructionOf<"element">, lexical: Expr, namespace: Expr, context: Context) {
  const { at, body } = element;
  const index = body.findIndex(copiesNamespaces);
  const copy = body[index];
  if (index < 0 || !copiesNamespaces(copy) || body.slice(0, index).some(({ kind }) => kind === "variable"))
    return undefined;
  const variables = Object.entries({ name: lexical, uri: namespace, copied: copy.select }).map(
    ([name, select]): InstructionOf<"variable"> => ({ kind: "variable", at, binding: { name }, select }),
  );
  const [, uri, copied] = variables.map(({ binding }) => variable(binding));
  const inner = variables.reduce((outer, { binding }) => outer.bind(binding), context);
  const name = { lexical: compileXPath(FREE_NAME, inner), namespace: uri, namespaces: context.element.namespaces };
  return [...variables, { ...element, name, body: body.with(index, { ...copy, select: copied }) }];
}
