import type { Template } from "../../ir.js";
import type { Compilation } from "../compilation.js";
import { body } from "../instructions/body.js";
import { useAttributeSets } from "../instructions/template-calls.js";
import type { Declaration } from "../load.js";
import { byName } from "./precedence.js";
import { newTemplate, templateContext } from "./templates.js";

/** Enters a template for each set, and returns the work of reading their bodies. */
export function declareAttributeSets(declarations: Declaration[], compilation: Compilation): () => void {
  const sets = [...byName(declarations)].map(([name, parts]) => {
    const { element } = parts[0];
    const template = newTemplate(element.at, `attribute set ${element.required("name")}`, compilation);
    compilation.attributeSets.set(name, template);
    return { template, parts };
  });
  return () => {
    for (const { template, parts } of sets) {
      template.body = parts.flatMap(({ element }) => {
        element.flag("streamable");
        const context = templateContext(template, element, compilation);
        return [...useAttributeSets(context), ...body(context, element.elements)];
      });
    }
    for (const { template, parts } of sets) {
      if (usedBy(template).has(template)) throw parts[0].element.error("XTSE0720", `the ${template.label} uses itself`);
    }
  };
}

function usedBy(set: Template, found = new Set<Template>()): Set<Template> {
  for (const instruction of set.body) {
    if (instruction.kind === "callTemplate" && !found.has(instruction.target)) {
      usedBy(instruction.target, found.add(instruction.target));
    }
  }
  return found;
}
