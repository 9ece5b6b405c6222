/** Errors, warnings and the lines that hold memory: marked in the editor, and listed under it. */
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import type { EditorView } from "@codemirror/view";
import type { Finding } from "../api.js";
import { fill, h, prose } from "./dom.js";

const SEVERITY = { error: "error", warning: "warning", memory: "info", message: "hint" } as const;
const LABEL = { error: "Error", warning: "Warning", memory: "Holds memory", message: "Message" };

/** A line's text, without its indentation. */
export function lineRange({ state: { doc } }: EditorView, number: number): { from: number; to: number } {
  const { from, to, text } = doc.line(Math.min(Math.max(number, 1), doc.lines));
  return { from: from + text.search(/\S|$/), to };
}

export function showFindings(editor: EditorView, list: HTMLElement, findings: readonly Finding[]): void {
  const marks = findings.flatMap(({ kind, line, message, hint }): Diagnostic[] =>
    line === undefined || kind === "message"
      ? []
      : [{ ...lineRange(editor, line), severity: SEVERITY[kind], message: hint ? `${message}\n${hint}` : message }],
  );
  editor.dispatch(setDiagnostics(editor.state, marks));

  const items = findings.map(({ kind, line, where, message, hint }) => {
    const click = () => {
      if (line !== undefined)
        editor.dispatch({ selection: { anchor: lineRange(editor, line).from }, scrollIntoView: true });
      editor.focus();
    };
    const text = h(
      "span",
      {},
      where && h("code", {}, where),
      ...prose(` ${message} `),
      hint && h("em", {}, ...prose(hint)),
    );
    return h("li", {}, h(`button.${kind}`, { type: "button", click }, h("b", {}, LABEL[kind]), text));
  });
  fill(list, ...(items.length > 0 ? items : [h("li.none", {}, "No problems.")]));
}
