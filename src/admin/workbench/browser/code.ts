/** CodeMirror, set up for XML in the page's colours. */
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { xml } from "@codemirror/lang-xml";
import { bracketMatching, HighlightStyle, indentOnInput, syntaxHighlighting } from "@codemirror/language";
import { EditorSelection, EditorState, type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";

const colours = HighlightStyle.define([
  { tag: tags.tagName, color: "var(--tag)" },
  { tag: tags.attributeName, color: "var(--attribute)" },
  { tag: [tags.attributeValue, tags.character], color: "var(--value)" },
  { tag: [tags.angleBracket, tags.definitionOperator, tags.processingInstruction], color: "var(--faint)" },
  { tag: tags.comment, color: "var(--faint)", fontStyle: "italic" },
]);

const setTraced = StateEffect.define<DecorationSet>();
const traced = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (marks, { changes, effects }) => effects.find((effect) => effect.is(setTraced))?.value ?? marks.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

/** A wrapped line goes on under its own start, so that the nesting stays visible. */
const hangingIndent = EditorView.decorations.compute(["doc"], ({ doc }) => {
  const marks = [];
  for (let number = 1; number <= doc.lines; number++) {
    const { from, text } = doc.line(number);
    const style = `--hang: ${Math.min(text.search(/[^ ]|$/), 30) + 4}ch`;
    if (text.length > 30) marks.push(Decoration.line({ attributes: { style } }).range(from));
  }
  return Decoration.set(marks);
});

const common = (label: string): Extension => [
  xml(),
  syntaxHighlighting(colours),
  traced,
  hangingIndent,
  EditorView.lineWrapping,
  EditorView.contentAttributes.of({ "aria-label": label }),
  keymap.of(defaultKeymap),
];

export const viewer = (label: string, doc: string, ...more: Extension[]) =>
  new EditorView({ doc, extensions: [more, common(label), EditorState.readOnly.of(true)] });

export const editing = (label: string): Extension => [
  common(label),
  lineNumbers(),
  history(),
  indentOnInput(),
  bracketMatching(),
  keymap.of([...historyKeymap, indentWithTab]),
];

export const onEdit = (listener: () => void): Extension =>
  EditorView.updateListener.of(({ docChanged }) => docChanged && listener());

/** Changes only the part that differs, so that the view keeps its place. */
export function setText(view: EditorView, wanted: string): void {
  const old = view.state.doc.toString();
  const text = wanted.replace(/\r\n?/g, "\n");
  if (old === text) return;
  const shorter = Math.min(old.length, text.length);
  let from = 0;
  while (from < shorter && old[from] === text[from]) from++;
  let tail = 0;
  while (tail < shorter - from && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
  view.dispatch({ changes: { from, to: old.length - tail, insert: text.slice(from, text.length - tail) } });
}

/** Lights the lines of a range, or none, and brings them into view. */
export function light(view: EditorView, range?: { from: number; to: number }): void {
  const { doc } = view.state;
  const marks = [];
  if (range !== undefined) {
    for (let number = doc.lineAt(range.from).number; number <= doc.lineAt(range.to).number; number++) {
      marks.push(Decoration.line({ class: "traced" }).range(doc.line(number).from));
    }
  }
  const scroll = range ? [EditorView.scrollIntoView(EditorSelection.range(range.to, range.from), { yMargin: 24 })] : [];
  view.dispatch({ effects: [setTraced.of(Decoration.set(marks)), ...scroll] });
}
