/** Builds the page. A string always becomes a text node, so that no message can become markup. */

export type Child = Node | string | false | undefined;
type Attributes = Record<string, string | boolean | undefined | ((event: Event) => void)>;

/** `name` is a tag with optional classes, as in "button.primary". A function is a listener for that event. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  name: Tag | `${Tag}.${string}`,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag as Tag);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(key, value);
    else if (value !== undefined && value !== false) element.setAttribute(key, value === true ? "" : value);
  }
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

/** Text in which `backquotes` mark code. */
export const prose = (text: string): Child[] =>
  text.split(/`([^`]+)`/).map((part, index) => (index % 2 === 1 ? h("code", {}, part) : part));

export const pane = (title: string, tools: Child[], ...content: Child[]) =>
  h("section.pane", { "aria-label": title }, h("header", {}, h("h2", {}, title), ...tools), ...content);

export const empty = (title: string, ...advice: Child[]) =>
  h("div.empty", {}, h("strong", {}, title), ...advice.map((part) => part && h("p", {}, part)));

export const button = (label: string, click: () => unknown, attributes: Attributes = {}) =>
  h("button", { type: "button", click: () => attempt(click), ...attributes }, label);

let toastTimer: number | undefined;

export function toast(text: string, kind: "done" | "failed" = "done"): void {
  const holder = document.querySelector("#toast")!;
  fill(holder, h(`div.${kind}`, {}, ...prose(text)));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(holder), kind === "done" ? 4000 : 9000);
}

/** Runs something that the user asked for, and says so if it fails. */
export async function attempt(action: () => unknown): Promise<void> {
  try {
    await action();
  } catch (error) {
    toast((error as Error).message, "failed");
  }
}

export const MODIFIER = /Mac/.test(navigator.userAgent) ? "⌘" : "Ctrl+";
