/** xsl:mode, and the built-in rules that end each mode. */
import type { Axis, Expr, Instruction, Mode } from "../../ir.js";
import type { NodeKindName } from "../../types.js";
import { contextItem, fail, join, literal, newFocus, step } from "../build.js";
import type { Compilation } from "../compilation.js";
import { type StyleElement, words } from "../element.js";
import type { Declaration } from "../load.js";
import { byName, giverOf } from "./precedence.js";
import { newTemplate } from "./templates.js";

const ON_NO_MATCH = ["text-only-copy", "shallow-copy", "deep-copy", "shallow-skip", "deep-skip", "fail"] as const;
type OnNoMatch = (typeof ON_NO_MATCH)[number];
type Action = "children" | "attributes and children" | "text" | "shallow copy" | "deep copy" | "skip" | "fail";

/** What happens to each kind of node; "node" is for the rest. */
const ACTIONS: Record<OnNoMatch, Partial<Record<NodeKindName | "node", Action>>> = {
  "text-only-copy": { document: "children", element: "children", text: "text", attribute: "text", node: "skip" },
  "shallow-copy": { document: "shallow copy", element: "shallow copy", node: "deep copy" },
  "deep-copy": { node: "deep copy" },
  "shallow-skip": { document: "children", element: "attributes and children", node: "skip" },
  "deep-skip": { document: "children", node: "skip" },
  fail: { node: "fail" },
};

/** Enters the declared modes, and returns what each does with a node that no rule matches. */
export function declareModes(
  declarations: Declaration[],
  compilation: Compilation,
): Map<string, OnNoMatch | undefined> {
  const onNoMatch = new Map<string, OnNoMatch | undefined>();
  for (const { element } of declarations) checkMode(element);
  for (const [name, group] of byName(declarations)) {
    compilation.mode(name);
    onNoMatch.set(name, giverOf(group, "on-no-match", "XTSE0545")?.choice("on-no-match", ON_NO_MATCH));
    const onMultiple = giverOf(group, "on-multiple-match", "XTSE0545");
    if (onMultiple?.choice("on-multiple-match", ["use-last", "fail"]) === "fail") {
      throw onMultiple.unsupported('on-multiple-match="fail"');
    }
  }
  return onNoMatch;
}

function checkMode(element: StyleElement): void {
  element.flag("streamable");
  for (const attribute of ["warning-on-no-match", "warning-on-multiple-match"]) {
    if (element.flag(attribute)) throw element.unsupported(attribute);
  }
  if (!/^\s*(no|false|0|unspecified)\s*$/.test(element.attribute("typed") ?? "no"))
    throw element.unsupported("a typed mode");
  if (words(element.attribute("use-accumulators")).length > 0) throw element.unsupported("accumulators");
  if (element.has("visibility")) throw element.unsupported("a mode's visibility");
}

export function addBuiltInRules(mode: Mode, onNoMatch: OnNoMatch, root: StyleElement, compilation: Compilation): void {
  for (const [kind, action] of Object.entries(ACTIONS[onNoMatch])) {
    const template = newTemplate(
      root.at,
      `the built-in rule for ${kind === "node" ? "other" : kind} nodes`,
      compilation,
      true,
    );
    template.body = perform(action, () => contextItem(template.focus), mode, root);
    const pattern = { test: { kind: kind as NodeKindName | "node" }, focus: newFocus(), condition: null };
    mode.rules.push({ pattern, template, precedence: -1, lowestImport: -1 });
  }
}

function perform(action: Action, node: () => Expr, mode: Mode, root: StyleElement): Instruction[] {
  const { at, compat } = root;
  const apply = (axis: Axis): Instruction => {
    const select = step(node(), axis, { kind: axis === "attribute" ? axis : "node" });
    // 1.0 says not to pass parameters on, but libxslt and Saxon do, and stylesheets rely on it.
    return { kind: "applyTemplates", at, select, mode, params: [], forward: true };
  };
  const copying = { at, select: node(), copyNamespaces: true, lenient: false };
  switch (action) {
    case "children":
      return [apply("child")];
    case "attributes and children":
      return [apply("attribute"), apply("child")];
    case "text":
      return [{ kind: "text", at, value: join(node(), literal(" "), compat), raw: false }];
    case "shallow copy":
      return [{ kind: "copy", ...copying, attributeSets: [], body: [apply("attribute"), apply("child")] }];
    case "deep copy":
      return [{ kind: "copyOf", ...copying, compat: false }];
    case "skip":
      return [];
    case "fail":
      return [{ kind: "sequence", at, select: fail("XTDE0555", "no template rule matches this node") }];
  }
}
