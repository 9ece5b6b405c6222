/**
 * Runs regular expressions. JavaScript's engine backtracks, and the CPU budget cannot interrupt it, so a message
 * could stall the process on a pattern such as `(a+)+$`. Text that is long enough for that runs under a watchdog.
 */
import { type Context, createContext, Script } from "node:vm";
import { XsltError } from "../../errors.js";
import { quote } from "../../values/text.js";

/** About the steps of backtracking in a few tenths of a second. */
const SAFE_STEPS = 3e7;

/** The longest text on which the worst case is harmless; -1 if there is none. */
function safeLength(source: string): number {
  let shape = source.replace(/\\[pPu]\{[^}]*\}|\\./gs, "a").replace(/\[[^\]]*\]|(?<=\()\?|\{\d+\}(?<!\)\{\d+\})/g, "a");
  let choices = shape.match(/[*+?{]\??/g)?.length ?? 0;
  let exponential = false;
  // Groups are folded from the inside out, each to "?" if it holds a choice.
  for (let before = ""; before !== shape; ) {
    before = shape;
    shape = shape.replace(/\(([^()]*)\)(?=([*+{]?))/g, (_, inside: string, repeat: string) => {
      const branches = inside.split("|").length;
      choices += Math.ceil(Math.log2(branches));
      const varies = branches > 1 || /[*+?{]/.test(inside);
      exponential ||= varies && repeat !== "";
      return varies ? "?" : "a";
    });
  }
  if (choices > 20) return -1;
  if (exponential) return choices > 4 ? 6 : 12;
  if (choices === 0) return Infinity;
  // Each choice, and the place where the match starts, picks a point in the text, in order.
  let factorial = 1;
  for (let count = 2; count <= choices + 1; count++) factorial *= count;
  return (SAFE_STEPS * factorial) ** (1 / (choices + 1)) - choices / 2;
}

let watchdog: { script: Script; context: Context } | undefined;

export class Matcher {
  private readonly regex: RegExp;
  private readonly safeLength: number;

  /** `pattern` is as the stylesheet wrote it, and `source` in JavaScript's dialect. */
  constructor(
    readonly pattern: string,
    source: string,
    flags: string,
  ) {
    this.regex = new RegExp(source, flags);
    this.safeLength = safeLength(source);
  }

  /** `action` may be ended at any point, so it must change nothing outside itself. */
  run<Result>(text: string, action: (regex: RegExp) => Result): Result {
    this.regex.lastIndex = 0;
    if (text.length <= this.safeLength) return action(this.regex);
    watchdog ??= { script: new Script("action()"), context: createContext() };
    watchdog.context.action = () => action(this.regex);
    try {
      return watchdog.script.runInContext(watchdog.context, { timeout: 1000 + Math.ceil(text.length / 1000) });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
      throw new XsltError("SLUC0010", `the regular expression ${quote(this.pattern)} took too long`, {
        hint: "Avoid a repeat inside a repeat, such as (a+)+, and alternatives that can match the same text.",
      });
    } finally {
      watchdog.context.action = undefined;
    }
  }

  test(text: string): boolean {
    return this.run(text, (regex) => regex.test(text));
  }

  /** Needs the flag `g`. */
  matches(text: string): RegExpExecArray[] {
    return this.run(text, (regex) => {
      const found: RegExpExecArray[] = [];
      for (let match = regex.exec(text); match !== null; match = regex.exec(text)) {
        found.push(match);
        if (match[0] === "") regex.lastIndex += (text.codePointAt(match.index) ?? 0) > 0xffff ? 2 : 1;
      }
      return found;
    });
  }
}
