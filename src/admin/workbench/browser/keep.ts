/** Asks for a name, and keeps an exchange as an example. */
import { button, fill, h, toast } from "./dom.js";
import { ask } from "./server.js";

export function keepExample(exchange: number): void {
  const name = h("input", { value: "example", required: true, spellcheck: "false" });
  const problem = h("p.problem", { role: "alert" });
  async function submit(event: Event) {
    event.preventDefault();
    try {
      const { folder } = await ask<{ folder: string }>("keep", { exchange, name: name.value });
      dialog.close();
      toast(`Kept in ${folder}. \`sluice test\` now checks it.`);
    } catch (error) {
      fill(problem, (error as Error).message);
    }
  }
  const dialog: HTMLDialogElement = h(
    "dialog",
    { "aria-label": "Keep as an example", close: () => dialog.remove() },
    h(
      "form",
      { submit },
      h("h2.title", {}, "Keep as an example"),
      h(
        "p",
        {},
        "The request and the back end's reply are written as files, with what the saved stylesheets make of them.",
      ),
      h("label.wide", {}, "Name", name),
      problem,
      h(
        "footer",
        {},
        button("Cancel", () => dialog.close()),
        h("button.primary", {}, "Keep"),
      ),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  name.select();
}
