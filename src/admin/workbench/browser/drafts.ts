/** Stylesheets that have been opened. Edits, and their undo history, last while the user moves about the page. */
import type { EditorState } from "@codemirror/state";

interface OpenSheet {
  /** The file's text as it was last read or saved. */
  saved: string;
  state: EditorState;
}

export const drafts = new Map<string, OpenSheet>();

export function isUnsaved(file: string): boolean {
  const draft = drafts.get(file);
  return draft !== undefined && draft.state.doc.toString() !== draft.saved;
}

addEventListener("beforeunload", (event) => {
  if ([...drafts.keys()].some(isUnsaved)) event.preventDefault();
});
