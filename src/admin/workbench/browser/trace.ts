/** The output pane, where picking an element shows the template, line and input node that made it. */
import { EditorView } from "@codemirror/view";
import type { Origin, Preview } from "../api.js";
import { light, setText, viewer } from "./code.js";
import { empty, fill, h, pane } from "./dom.js";
import { lineRange } from "./findings.js";
import { indent, type Span, spansOf } from "./layout.js";

export class Output {
  private readonly view = viewer(
    "Output",
    "",
    EditorView.updateListener.of(({ selectionSet }) => selectionSet && queueMicrotask(() => this.pick())),
  );
  private readonly status = h("span.about");
  private readonly caption = h("footer.trace", { "aria-live": "polite" });
  private readonly content = h("div.content");
  readonly element = pane("Output", [this.status], this.content, this.caption);
  private spans: Span[] = [];
  private preview: Preview | undefined;

  constructor(
    private readonly sheet: EditorView,
    private readonly input: () => EditorView | undefined,
  ) {}

  /** While the stylesheet is broken the last output stays, dimmed, so that the pane does not flicker with each key. */
  show(preview: Preview, hasInput: boolean): void {
    const fresh = preview.output !== undefined;
    if (fresh) {
      setText(this.view, indent(preview.output));
      this.spans = spansOf(this.view.state.doc.toString());
    }
    const kept = fresh || (hasInput && this.spans.length > 0);
    const reason = hasInput ? "See the error under the stylesheet." : "It needs an input to run on.";
    if (!kept) fill(this.content, empty("No output", reason));
    else if (preview.output === "") fill(this.content, empty("The stylesheet wrote nothing."));
    else if (!this.content.contains(this.view.dom)) fill(this.content, this.view.dom);
    this.content.classList.toggle("stale", kept && !fresh);
    fill(this.status, kept && !fresh && "From the last version that ran");
    this.preview = fresh ? preview : undefined;
    this.point(undefined, undefined);
  }

  destroy(): void {
    this.view.destroy();
  }

  private pick(): void {
    const { doc, selection } = this.view.state;
    const line = doc.lineAt(selection.main.head);
    const at = Math.min(Math.max(selection.main.head, line.from + line.text.search(/\S|$/)), line.to - 1);
    const index = this.spans.findLastIndex(({ from, to }) => from <= at && at < to);
    // An element that was copied along with its parent has no origin of its own.
    const made = this.spans.findLastIndex(
      ({ to }, other) => other <= index && at < to && Boolean(this.preview?.origins[other]),
    );
    this.point(this.spans[index], this.preview?.origins[made] ?? undefined);
  }

  private point(span: Span | undefined, origin: Origin | undefined): void {
    light(this.view, origin && span && { from: span.from, to: span.tagEnd });
    light(this.sheet, origin?.line === undefined ? undefined : lineRange(this.sheet, origin.line));
    const input = this.input();
    if (input) {
      const spans = origin ? spansOf(input.state.doc.toString()) : [];
      light(
        input,
        spans.findLast(({ path }) => `${origin!.input}/`.startsWith(`${path}/`)),
      );
    }
    if (origin) {
      const code = (text: string) => h("code", {}, text);
      fill(this.caption, "Template ", code(origin.template), " at ", code(origin.where), " from ", code(origin.input));
    } else if (this.preview?.traits?.engine === "saxon") {
      fill(this.caption, "SaxonJS runs this stylesheet, and gives no trace.");
    } else fill(this.caption, "Pick an element to see the template and the input that made it.");
  }
}
