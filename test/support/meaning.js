import { SaxesParser } from "saxes";

/** A document by expanded names, attributes and text, read by a parser that is not ours. xsi:type values are expanded too. */
export function meaning(text) {
  const parser = new SaxesParser({ xmlns: true });
  const open = [{ children: [] }];
  const addText = (data) => {
    const { children } = open.at(-1);
    if (typeof children.at(-1) === "string") children[children.length - 1] += data;
    else children.push(data);
  };
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("opentag", ({ uri, local, attributes }) => {
    const element = { name: `{${uri}}${local}`, attributes: {}, children: [] };
    for (const each of Object.values(attributes)) {
      if (each.prefix === "xmlns" || each.name === "xmlns") continue;
      const [prefix, name] = each.value.includes(":") ? each.value.split(":") : ["", each.value];
      const isType = each.local === "type" && each.uri.includes("XMLSchema-instance");
      element.attributes[`{${each.uri}}${each.local}`] = isType
        ? `{${parser.resolve(prefix) ?? ""}}${name}`
        : each.value;
    }
    open.at(-1).children.push(element);
    open.push(element);
  });
  parser.on("closetag", () => {
    const element = open.pop();
    if (!/}(Envelope|Header|Body)$/.test(element.name)) return;
    element.children = element.children.filter((child) => typeof child !== "string" || child.trim() !== "");
  });
  parser.write(text.replace(/^\uFEFF?\s*/, "")).close();
  return open[0].children.find((child) => typeof child !== "string");
}

export function isWellFormed(text) {
  try {
    return meaning(text) !== undefined;
  } catch {
    return false;
  }
}
