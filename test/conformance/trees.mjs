// Reads and compares XML with saxes, so that no verdict rests on the reader under test.
import { SaxesParser } from "saxes";

const XMLNS = "http://www.w3.org/2000/xmlns/";

/** Without its declaration and DOCTYPE, so that it parses as a fragment. */
export const withoutProlog = (text) =>
  text
    .replace(/^\s*<\?xml\s[^>]*\?>/, "")
    .replace(
      /(?<=^(?:\s|<!--(?:(?!-->)[\s\S])*-->|<\?(?:(?!\?>)[\s\S])*\?>)*)<!DOCTYPE(?:[^>["']|"[^"]*"|'[^']*'|\[[\s\S]*?\](?=\s*>))*>/,
      "",
    );

/** The top-level nodes. Text is a string; a comment or processing instruction is `{ markup }`. */
export function parse(text) {
  const parser = new SaxesParser({ xmlns: true, fragment: true });
  const open = [{ children: [], namespaces: {} }];
  const add = (node) => {
    const { children } = open.at(-1);
    if (typeof node === "string" && typeof children.at(-1) === "string") children.push(children.pop() + node);
    else if (node !== "") children.push(node);
  };
  parser.on("opentag", ({ name, uri, local, attributes, ns }) => {
    const own = Object.values(attributes).filter((attribute) => attribute.uri !== XMLNS);
    const element = {
      name,
      uri,
      local,
      attributes: own,
      get: Object.fromEntries(own.map((attribute) => [attribute.name, attribute.value])),
      namespaces: { ...open.at(-1).namespaces, ...ns },
      children: [],
    };
    add(element);
    open.push(element);
  });
  parser.on("closetag", () => open.pop());
  parser.on("text", add);
  parser.on("cdata", add);
  parser.on("comment", (comment) => add({ markup: `<!--${comment}-->` }));
  parser.on("processinginstruction", ({ target, body }) => add({ markup: `<?${target} ${body.trim()}?>` }));
  parser.write(withoutProlog(text)).close();
  return open[0].children;
}

export const elements = (parent, local) =>
  (parent?.children ?? []).filter((child) => child.local && (local === undefined || child.local === local));

export const textOf = (nodes) =>
  nodes.map((node) => (typeof node === "string" ? node : textOf(node.children ?? []))).join("");

const trimmed = (text) => text.replace(/^[ \t\r\n]+|[ \t\r\n]+$/g, "");

/** One line for each node, the same for two trees exactly when they are equal. `prefixes` counts namespace nodes too. */
export function outline(nodes, { trim = false, prefixes = false }, depth = 0) {
  const indent = " ".repeat(depth);
  const nameOf = ({ name, uri, local }) => (uri === "" ? "" : `{${uri}}`) + (prefixes ? name : local);
  return nodes.flatMap((node) => {
    if (typeof node === "string") {
      const text = trim || depth === 0 ? trimmed(node) : node;
      return text === "" ? [] : indent + JSON.stringify(text);
    }
    if (node.markup) return indent + JSON.stringify(node.markup).slice(1, -1);
    const attributes = node.attributes.map((attribute) => ` ${nameOf(attribute)}=${JSON.stringify(attribute.value)}`);
    const bindings = Object.entries(prefixes ? node.namespaces : {})
      .filter(([prefix, uri]) => uri !== "" && prefix !== "xml")
      .map(([prefix, uri]) => ` xmlns:${prefix}=${uri}`);
    const tag = `${indent}<${nameOf(node)}${attributes.sort().join("")}${bindings.sort().join("")}>`;
    return [tag, ...outline(node.children, { trim, prefixes }, depth + 1)];
  });
}

/** The first place where two lists of lines part, or undefined. */
export function firstDifference(expected, actual) {
  const length = Math.max(expected.length, actual.length);
  for (let index = 0; index < length; index++) {
    const [left, right] = [expected[index] ?? "(the end)", actual[index] ?? "(the end)"];
    if (left === right) continue;
    let same = 0;
    while (left[same] === right[same]) same++;
    const excerpt = (line) => line.slice(Math.max(0, same - 40), same + 80).trim();
    return `expected ${excerpt(left)} but got ${excerpt(right)}`;
  }
  return undefined;
}
