/** The two ways to pass over ids and times: `{{ignore}}` in an expected file, and paths in example.yaml. */
import { attributesOf, type Element, elementsOf, textOf } from "../contract/tree.js";
import type { QualifiedName } from "../soap/names.js";

export const IGNORE = "{{ignore}}";

/** Whether `actual` is `expected`, with any text in the place of each `{{ignore}}`. */
function fits(expected: string, actual: string): boolean {
  const [first, ...rest] = expected.split(IGNORE);
  const last = rest.pop();
  if (last === undefined || !actual.startsWith(first)) return false;
  let at = first.length;
  for (const piece of rest) {
    const found = actual.indexOf(piece, at);
    if (found < 0) return false;
    at = found + piece.length;
  }
  return actual.length - last.length >= at && actual.endsWith(last);
}

const sameName = (one: QualifiedName) => (other: QualifiedName) => one.uri === other.uri && one.local === other.local;

/** `actual`, with the expected message's placeholders wherever they fit. Elements pair up by name and position. */
export function withPlaceholders(actual: Element, expected: Element | undefined): Element {
  if (expected === undefined || !mentionsPlaceholder(expected)) return actual;
  const attributes = { ...actual.attributes };
  for (const attribute of attributesOf(actual)) {
    const wanted = attributesOf(expected).find(sameName(attribute))?.value ?? "";
    if (fits(wanted, attribute.value)) attributes[attribute.qualified] = wanted;
  }
  if (elementsOf(expected).length === 0) {
    const text = textOf(expected);
    const covers = text.trim() === IGNORE || (elementsOf(actual).length === 0 && fits(text, textOf(actual)));
    return { ...actual, attributes, content: covers ? [text] : actual.content };
  }
  const waiting = elementsOf(expected);
  const content = actual.content.map((child) => {
    if (typeof child === "string") return child;
    const index = waiting.findIndex(sameName(child));
    return index < 0 ? child : withPlaceholders(child, waiting.splice(index, 1)[0]);
  });
  return { ...actual, attributes, content };
}

const mentionsPlaceholder = ({ attributes, content }: Element): boolean =>
  [...Object.values(attributes), ...content].some((one) =>
    typeof one === "object" ? mentionsPlaceholder(one) : one?.includes(IGNORE),
  );

/** Blanks the values at these paths. A path is local names, such as `Order/@id`, and matches at any depth. */
export function withoutPaths(element: Element, paths: readonly string[], above = ""): Element {
  if (paths.length === 0) return element;
  const here = `${above}/${element.local}`;
  const isIgnored = (path: string) => paths.some((one) => path.endsWith(`/${one}`));
  const attributes = { ...element.attributes };
  for (const { local, qualified } of attributesOf(element)) {
    if (isIgnored(`${here}/@${local}`)) attributes[qualified] = IGNORE;
  }
  const below = (child: Element | string) => (typeof child === "string" ? child : withoutPaths(child, paths, here));
  return { ...element, attributes, content: above && isIgnored(here) ? [IGNORE] : element.content.map(below) };
}
