import type { Rule, Template } from "../../ir.js";
import { convert, newFocus } from "../build.js";
import type { Compilation } from "../compilation.js";
import { Context } from "../context.js";
import { type StyleElement, words } from "../element.js";
import { asSequence, body } from "../instructions/body.js";
import { modeName } from "../instructions/template-calls.js";
import { leadingParams, templateParam } from "../instructions/variables.js";
import type { Declaration } from "../load.js";
import { isDecimal } from "../settings.js";
import { rankedPatterns } from "../xpath/patterns.js";
import { declaredType } from "../xpath/type-grammar.js";
import { declaredTwice, winners } from "./precedence.js";

export function newTemplate(at: Template["at"], label: string, compilation: Compilation, builtIn = false): Template {
  const template = { at, label, builtIn, focus: newFocus(), params: [], body: [] };
  compilation.templates.push(template);
  return template;
}

export const templateContext = (template: Template, element: StyleElement, compilation: Compilation): Context =>
  Context.of(compilation, element).over(template.focus).with({ template, inRule: true });

export class Templates {
  private readonly templates = new Map<Declaration, Template>();

  /** Enters the names of templates and of their modes. */
  constructor(
    declarations: Declaration[],
    private readonly compilation: Compilation,
  ) {
    for (const declaration of declarations) {
      const { element } = declaration;
      checkTemplate(element);
      for (const name of modesOf(element)) if (name !== "#all") compilation.mode(name);
      const label = element.attribute("match") ?? element.required("name");
      this.templates.set(declaration, newTemplate(element.at, label, compilation));
    }
    const nameOf = ({ element }: Declaration) => (element.has("name") ? element.ownName() : undefined);
    for (const [name, declaration] of winners(declarations, nameOf, declaredTwice("XTSE0660"))) {
      compilation.namedTemplates.set(name, this.templates.get(declaration)!);
    }
  }

  readBodies(): void {
    for (const [{ element }, template] of this.templates) {
      let context = templateContext(template, element, this.compilation);
      for (const { element: child, binding } of leadingParams(element)) {
        const param = templateParam(context.at(child), binding);
        if (child.flag("required")) this.compilation.requiredParams.add(param);
        template.params.push(param);
        context = context.bind(binding);
      }
      const instructions = body(context, element.childrenExcept("param"));
      const type = declaredType(element);
      template.body = type
        ? [
            {
              kind: "sequence",
              at: element.at,
              select: convert(asSequence(instructions), type, "XTTE0505"),
            },
          ]
        : instructions;
    }
  }

  /** Every mode must be known by now. */
  addRules(): void {
    const { compilation } = this;
    const ranked: { rule: Rule; priority: number; mode: string }[] = [];
    for (const [{ element, level }, template] of this.templates) {
      const modes = modesOf(element);
      // A union with a priority is one rule, which xsl:next-match must not come back to.
      const disjoint = compilation.hasNextMatch && element.has("priority");
      for (const mode of modes.includes("#all") ? compilation.modes.keys() : modes) {
        for (const { pattern, priority } of rankedPatterns(Context.of(compilation, element), "match", disjoint)) {
          const rule = { pattern, template, precedence: level.precedence, lowestImport: level.lowestImport };
          ranked.push({ rule, priority: Number(element.attribute("priority") ?? priority), mode });
        }
      }
    }
    // Of two rules that rank equally, the later one wins.
    ranked.reverse().sort((a, b) => b.rule.precedence - a.rule.precedence || b.priority - a.priority);
    for (const { rule, mode } of ranked) compilation.mode(mode).rules.push(rule);
  }
}

function checkTemplate(element: StyleElement): void {
  if (!element.has("match") && !element.has("name")) {
    throw element.error("XTSE0500", 'xsl:template needs a "match" or a "name" attribute');
  }
  if (!element.has("match") && (element.has("mode") || element.has("priority")) && !element.compat) {
    throw element.error("XTSE0500", '"mode" and "priority" need a "match" attribute');
  }
  const priority = element.attribute("priority");
  if (priority !== undefined && !isDecimal(priority)) {
    throw element.error("XTSE0530", `the priority "${priority}" is not a number`);
  }
}

function modesOf(element: StyleElement): string[] {
  if (!element.has("match")) return [];
  const tokens = words(element.attribute("mode") ?? "#default");
  if (tokens.length === 0 && element.compat) return [""];
  if (tokens.length === 1 && tokens[0] === "#all") return tokens;
  const isOdd = (token: string) => token.startsWith("#") && token !== "#default" && token !== "#unnamed";
  if (tokens.length === 0 || new Set(tokens).size < tokens.length || tokens.some(isOdd)) {
    throw element.error("XTSE0550", `"${element.attribute("mode")}" is not a list of different modes, or "#all"`);
  }
  return [...new Set(tokens.map((token) => modeName(token, element)))];
}
