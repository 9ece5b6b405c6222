/** The input pane: what the stylesheet saw in one of its route's exchanges, or XML that the user types. */
import { EditorView, placeholder } from "@codemirror/view";
import type { SheetInput, Slot, State } from "../api.js";
import { editing, onEdit, viewer } from "./code.js";
import { attempt, empty, fill, h, pane } from "./dom.js";
import { clock } from "./labels.js";
import { indent } from "./layout.js";
import { editLink, sendLink } from "./places.js";
import { ask } from "./server.js";

const typedInputs = new Map<string, string>();

export class Input {
  private readonly choice = h("select", { "aria-label": "Input source", change: () => attempt(() => this.choose()) });
  private readonly content = h("div.content");
  readonly element = pane("Input", [h("span.about"), this.choice], this.content);
  view: EditorView | undefined;
  /** Undefined when the input is typed. */
  exchange: number | undefined;
  private listed = "";

  constructor(
    private readonly slot: Slot,
    exchange: number | undefined,
    state: State,
    private readonly onChange: () => void,
  ) {
    this.exchange = exchange ?? this.candidates(state).find(({ outcome }) => outcome === this.usualOutcome)?.key;
    this.exchange ??= this.candidates(state)[0]?.key;
    this.list(state);
  }

  /** What a preview needs to know of it, or undefined if there is nothing to run on. */
  get source(): { exchange: number } | { input: string } | undefined {
    const text = this.view?.state.doc.toString() ?? "";
    if (this.exchange !== undefined) return this.view && { exchange: this.exchange };
    return text.trim() === "" ? undefined : { input: text };
  }

  list(state: State): void {
    const options = this.candidates(state).map(({ key, time, status, code, outcome }) =>
      h("option", { value: String(key) }, `Exchange at ${clock(time)}, ${status} ${code ?? outcome}`),
    );
    options.push(h("option", { value: "" }, "Typed by you"));
    if (this.listed !== (this.listed = options.map(({ value }) => value).join())) fill(this.choice, ...options);
    this.choice.value = String(this.exchange ?? "");
  }

  async load(): Promise<void> {
    const { slot, exchange } = this;
    if (exchange === undefined) return this.type();
    const input = await ask<SheetInput>("input", { slot, exchange }).catch((error) => ({ missing: error.message }));
    if (exchange !== this.exchange) return;
    this.view?.destroy();
    this.view = "text" in input ? viewer("Input", indent(input.text)) : undefined;
    fill(this.content, "text" in input ? this.view!.dom : empty(input.missing, "Pick another, or type an input."));
  }

  private get usualOutcome(): string {
    return this.slot.stage === "fault" ? "fault" : "success";
  }

  private candidates({ exchanges }: State) {
    return exchanges.filter(({ service, route }) => service === this.slot.service && route === this.slot.route);
  }

  private async choose(): Promise<void> {
    this.exchange = this.choice.value === "" ? undefined : Number(this.choice.value);
    await this.load();
    this.onChange();
  }

  private type(): void {
    const key = editLink(this.slot);
    const doc = typedInputs.get(key) ?? this.view?.state.doc.toString() ?? "";
    const edited = onEdit(() => {
      typedInputs.set(key, this.view!.state.doc.toString());
      this.onChange();
    });
    this.view?.destroy();
    this.view = new EditorView({ doc, extensions: [editing("Input"), placeholder("Type or paste XML here"), edited] });
    const send = h("a", { href: sendLink(this.slot.service, this.slot.route) }, "send a call");
    fill(this.content, this.view.dom, doc === "" && h("footer.trace", {}, "Or ", send, " and work on a real message."));
  }
}
