/** Finds template rules by walking a mode's list. The usual case has a generated switch instead. */
import type { XmlNode } from "../../xml/nodes.js";
import { XsltError } from "../errors.js";
import { matchesNodeTest } from "../values/sequences.js";
import type { CompiledMode, CompiledRule, Items, Tunnel } from "./compiled.js";
import type { Context } from "./context.js";

function matches(context: Context, { test, condition }: CompiledRule, node: XmlNode): boolean {
  return matchesNodeTest(node, test) && (condition === null || condition(context, node));
}

export function findRule(context: Context, mode: CompiledMode, node: XmlNode): CompiledRule {
  return mode.rules.find((rule) => matches(context, rule, node))!;
}

/** For xsl:next-match, or with `imports` xsl:apply-imports. */
export function nextRule(
  context: Context,
  current: CompiledRule | null,
  node: XmlNode,
  imports: boolean,
): CompiledRule {
  if (current === null) throw new XsltError("XTDE0560", "there is no current template rule");
  const eligible = ({ index, precedence }: CompiledRule) =>
    imports
      ? precedence === -1 || (precedence < current.precedence && precedence >= current.lowestImport)
      : index > current.index;
  return current.mode.rules.find((rule) => eligible(rule) && matches(context, rule, node))!;
}

/** Throws on whatever is not the pattern's own fault: a limit, a wait for input, a circular definition or a stop. */
export function recoverInPattern(error: unknown): void {
  const isOwn = error instanceof XsltError && !/^(SLUC|XTDE0640|XTDE0050)/.test(error.code) && !error.details.content;
  if (!isOwn) throw error;
}

export const withTunnel = (tunnel: Tunnel, added: [string, Items][]): Tunnel => new Map([...(tunnel ?? []), ...added]);
