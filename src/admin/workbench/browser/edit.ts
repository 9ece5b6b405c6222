/** The editor: a stylesheet beside its input, with the output following each keystroke. */
import { lintGutter, lintKeymap } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import type { Preview, SheetSummary, State } from "../api.js";
import { editing, setText } from "./code.js";
import { attempt, button, fill, h, MODIFIER, pane, toast } from "./dom.js";
import { drafts, isUnsaved } from "./drafts.js";
import { showFindings } from "./findings.js";
import { Input } from "./input.js";
import { keepExample } from "./keep.js";
import { routeName, traitBadges } from "./labels.js";
import type { View } from "./places.js";
import { ask, oneAtATime, Refused } from "./server.js";
import { Output } from "./trace.js";

const CONFLICT = 409;

/** `onEdit` is called whenever the stylesheet may have become saved or unsaved. */
export async function editView(
  sheet: SheetSummary,
  exchange: number | undefined,
  state: State,
  onEdit: () => void,
): Promise<View> {
  const { file, service, route, stage, index } = sheet;
  const slot = { service, route, stage, index };
  const read = async () => (await ask<{ text: string }>("stylesheet", { slot })).text;
  const extensions = [editing("Stylesheet"), lintGutter(), keymap.of(lintKeymap)];
  if (!drafts.has(file)) {
    const saved = await read();
    drafts.set(file, { saved, state: EditorState.create({ doc: saved, extensions }) });
  }
  const draft = drafts.get(file)!;
  const editor: EditorView = new EditorView({
    state: draft.state,
    dispatchTransactions(transactions) {
      editor.update(transactions);
      draft.state = editor.state;
      if (transactions.some(({ docChanged }) => docChanged)) changed();
    },
  });

  const badges = h("span.badges", {}, ...traitBadges(sheet));
  const findings = h("ul.findings", { "aria-label": "Problems" });
  const input: Input = new Input(slot, exchange, state, changed);
  const output = new Output(editor, () => input.view);
  const saveButton = button("Save", save, { class: "primary", title: `${MODIFIER}S` });
  const revertButton = button("Revert", () => follow(true), { title: "Goes back to the file on disk" });
  const keepButton = button("Keep as example", () => keepExample(input.exchange!));
  let closed = false;

  const run = oneAtATime(async () => {
    if (closed) return;
    const { source } = input;
    const { doc } = editor.state;
    const preview = await ask<Preview>("preview", { slot, text: doc.toString(), ...source });
    if (closed) return;
    if (preview.traits) fill(badges, ...traitBadges(preview.traits));
    output.show(preview, source !== undefined);
    // Its lines are those of the text that was sent. If that has changed, another run is on its way.
    if (doc === editor.state.doc) showFindings(editor, findings, preview.findings);
  });

  function showButtons(): void {
    const unsaved = isUnsaved(file);
    saveButton.disabled = revertButton.disabled = !unsaved;
    keepButton.disabled = unsaved || input.exchange === undefined;
    keepButton.title = unsaved ? "Save first: an example records what the saved stylesheets do" : "";
    onEdit();
  }

  function changed(): void {
    showButtons();
    void attempt(run);
  }

  /** Takes up the file as it is on disk, but never over edits that have not been saved, unless told to. */
  async function follow(overEdits: boolean): Promise<void> {
    const text = await read();
    if (closed || (isUnsaved(file) && !overEdits)) return;
    draft.saved = text;
    setText(editor, text);
    showButtons();
  }

  async function save(): Promise<void> {
    const text = editor.state.doc.toString();
    const write = (base?: string) => ask<{ reloaded: boolean }>("save", { slot, text, base });
    const result = await write(draft.saved).catch((error) => {
      if (!(error instanceof Refused && error.status === CONFLICT)) throw error;
      return confirm(`${error.message} Replace it with your version?`) ? write() : undefined;
    });
    if (result === undefined) return;
    draft.saved = text;
    showButtons();
    if (result.reloaded) toast(`Saved ${sheet.name}. The gateway is running it.`);
    else toast(`Saved ${sheet.name}, but the gateway could not reload.`, "failed");
  }

  function onKey(event: KeyboardEvent): void {
    if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    if (isUnsaved(file)) void attempt(save);
  }

  const refresh = () => Promise.all([follow(false), input.load()]).then(changed);
  await refresh();
  addEventListener("keydown", onKey);

  let { loadedAt } = state;
  const about = h("span.about", {}, `${stage} stylesheet of ${routeName(sheet)}`);
  return {
    element: h(
      "div.view",
      {},
      h("header.bar", {}, h("h1", { title: file }, sheet.name), badges, about, keepButton, revertButton, saveButton),
      h("div.panes.editing", {}, pane("Stylesheet", [], editor.dom, findings), input.element, output.element),
    ),
    update(next) {
      input.list(next);
      if (loadedAt !== (loadedAt = next.loadedAt)) void attempt(refresh);
    },
    destroy() {
      closed = true;
      removeEventListener("keydown", onKey);
      for (const part of [editor, input.view, output]) part?.destroy();
    },
  };
}
