import type { Instruction, UserFunction } from "../../ir.js";
import { convert, sequence, variable } from "../build.js";
import type { Compilation } from "../compilation.js";
import { Context } from "../context.js";
import type { StyleElement } from "../element.js";
import { asSequence, body } from "../instructions/body.js";
import { hasDefault, leadingParams, variableValue } from "../instructions/variables.js";
import type { Declaration } from "../load.js";
import { XSLT } from "../namespaces.js";
import { declaredType } from "../xpath/type-grammar.js";
import { declaredTwice, winners } from "./precedence.js";

function functionName(element: StyleElement): string {
  const name = element.ownName();
  if (name.startsWith("{")) return name;
  throw element.error("XTSE0740", `the function name "${name}" needs a prefix`);
}

/** Enters the signatures, and returns the work of reading the bodies. */
export function declareFunctions(declarations: Declaration[], compilation: Compilation): () => void {
  const signature = ({ element }: Declaration) => `${functionName(element)}#${element.childrenNamed("param").length}`;
  const own = declarations.filter(({ element }) => element.uri === XSLT);
  const exslt = declarations.filter(({ element }) => element.uri !== XSLT);
  const work = [
    ...exslt.flatMap(({ element }) => declareExsltFunction(element, compilation)),
    ...[...winners(own, signature, declaredTwice("XTSE0770")).values()].map(({ element }) =>
      declareFunction(element, compilation),
    ),
  ];
  return () => {
    for (const readBody of work) readBody();
  };
}

function declareFunction(element: StyleElement, compilation: Compilation): () => void {
  const overrides = [element.flag("override", true), element.flag("override-extension-function", true)];
  if (overrides.includes(false)) throw element.unsupported("a function that gives way to an extension");
  if (
    element.has("new-each-time") &&
    element.attribute("new-each-time") !== "maybe" &&
    !element.flag("new-each-time")
  ) {
    throw element.unsupported('new-each-time="no"');
  }
  if (element.flag("cache")) throw element.unsupported("a cached function");
  const params = leadingParams(element).map(({ element: param, binding }) => {
    if (hasDefault(param)) throw param.error("XTSE0760", "a function's parameter cannot have a default");
    if (param.flag("tunnel") || !param.flag("required", true)) {
      throw param.error("XTSE0020", "a function's parameter is always required, and never a tunnel parameter");
    }
    return { binding, type: declaredType(param) };
  });
  const name = functionName(element);
  const target: UserFunction = { at: element.at, name, params, result: declaredType(element), body: sequence() };
  compilation.functions.set(`${name}#${params.length}`, { target, takesContext: false });
  return () => {
    const context = params.reduce(
      (outer, { binding }) => outer.bind(binding),
      Context.of(compilation, element).with({ isTemporary: true }),
    );
    const result = asSequence(body(context, element.childrenExcept("param")));
    target.body = convert(result, target.result, "XTTE0780");
  };
}

/** Its parameters are optional, so it becomes one function for each number of arguments. */
function declareExsltFunction(element: StyleElement, compilation: Compilation): (() => void)[] {
  const name = functionName(element);
  return Array.from({ length: element.childrenNamed("param").length + 1 }, (_, arity) => {
    const declared = leadingParams(element);
    const node = { name: "#context" };
    const params = [node, ...declared.slice(0, arity).map(({ binding }) => binding)].map((binding) => ({
      binding,
      type: null,
    }));
    const target: UserFunction = { at: element.at, name, params, result: null, body: sequence() };
    compilation.functions.set(`${name}#${arity}`, { target, takesContext: true });
    return () => {
      const item = () => variable(node);
      const refuse = () => {
        throw element.unsupported(`the caller's position() or last() in ${element.label}`);
      };
      const focus = { item, position: refuse, last: refuse };
      let context = Context.of(compilation, element).with({ focus, current: item, inExsltFunction: true });
      const defaults: Instruction[] = [];
      for (const [index, { element: param, binding }] of declared.entries()) {
        if (index >= arity) {
          defaults.push({
            kind: "variable",
            at: param.at,
            binding,
            select: variableValue(context.at(param), "XTTE0600"),
          });
        }
        context = context.bind(binding);
      }
      target.body = asSequence([...defaults, ...body(context, element.childrenExcept("param"))]);
    };
  });
}
