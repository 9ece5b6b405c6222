import { Scope } from "../../../xml/names.js";
import type { Instruction, QName } from "../../ir.js";
import type { Context } from "../context.js";
import { XSLT } from "../namespaces.js";
import { valueTemplate } from "../value-templates.js";
import { body } from "./body.js";
import { givingWay } from "./prefixes.js";
import { useAttributeSets } from "./template-calls.js";

export function literalElement(context: Context): Instruction {
  const { element, compilation } = context;
  const { at } = element;
  const aliased = ({ prefix, uri, local }: QName): QName => ({ prefix, uri, local, ...compilation.aliases.get(uri) });
  const attributes = element.attributes
    .filter(({ uri }) => uri !== XSLT)
    .map(({ value, ...name }): Instruction => {
      const result = name.uri === "" ? name : aliased(name);
      // An attribute cannot use the default namespace, so it keeps its own prefix.
      const prefix = result.uri === "" ? "" : result.prefix || name.prefix;
      return {
        kind: "attribute",
        at,
        name: { ...result, prefix },
        value: valueTemplate(value, context),
        lenient: element.compat,
      };
    });
  const content = [...useAttributeSets(context), ...attributes, ...body(context)];
  const name = givingWay(aliased(element), content);
  return { kind: "element", at, name, namespaces: resultNamespaces(context), body: content };
}

function resultNamespaces({ element, compilation: { aliases, resultScopes } }: Context): Scope {
  const { excluded, extensions } = element.settings;
  const isAliasTarget = (uri: string) => [...aliases.values()].some((alias) => alias.uri === uri);
  const bindings = [...element.namespaces.bindings()].filter(
    ([, uri]) =>
      !aliases.has(uri) && (isAliasTarget(uri) || !(uri === XSLT || excluded.has(uri) || extensions.has(uri))),
  );
  const signature = JSON.stringify(bindings);
  if (!resultScopes.has(signature)) resultScopes.set(signature, Scope.of(bindings));
  return resultScopes.get(signature)!;
}
