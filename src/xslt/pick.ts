/** Reads a few values out of a message with XPath. It is a generated stylesheet, so it streams as one does. */
import { dirname } from "node:path";
import { LimitError } from "../xml/errors.js";
import { isNCName } from "../xml/names.js";
import { childElements, stringValue } from "../xml/nodes.js";
import { parseXml } from "../xml/reader.js";
import { escapeAttribute } from "../xml/references.js";
import { compile } from "./compile.js";
import { type Location, XsltError } from "./errors.js";
import type { Run, RunOptions } from "./stylesheet.js";

export interface PickSink {
  /** For each expression, the string value of its first item, or null if it selected nothing. */
  done(values: Record<string, string | null>): void;
  fail(error: Error): void;
  drain(): void;
}

export interface Picks {
  start(options: RunOptions, sink: PickSink): Run;
}

/** All on the line of `at`, so that any error, at load or later, points at the config. */
function stylesheetFor(xpaths: string[], namespaces: Record<string, string>, at: Location): string {
  let xsl = "xsl";
  while (Object.hasOwn(namespaces, xsl)) xsl += "_";
  const declarations = Object.entries(namespaces).map(([prefix, uri]) => {
    if (!isNCName(prefix)) throw new XsltError("XPST0081", `"${prefix}" is not a namespace prefix`, { at });
    return ` xmlns:${prefix}="${escapeAttribute(uri)}"`;
  });
  const escaped = xpaths.map(escapeAttribute);
  const picks = escaped.map(
    (xpath) =>
      `<pick><${xsl}:for-each select="(${xpath})[1]"><value><${xsl}:value-of select="."/></value></${xsl}:for-each></pick>`,
  );
  // Never called: it makes each expression parse alone, so that `a) | (b` is the error that it should be.
  const alone = escaped.map((xpath) => `<${xsl}:value-of select="${xpath}"/>`);
  return (
    `${"\n".repeat(Math.max(0, at.line - 1))}<${xsl}:stylesheet version="1.0"` +
    ` xmlns:${xsl}="http://www.w3.org/1999/XSL/Transform"${declarations.join("")}>` +
    `<${xsl}:template name="alone">${alone.join("")}</${xsl}:template>` +
    `<${xsl}:template match="/"><picks>${picks.join("")}</picks></${xsl}:template></${xsl}:stylesheet>`
  );
}

export async function compilePicks(
  xpaths: Record<string, string>,
  namespaces: Record<string, string>,
  at: Location,
): Promise<Picks> {
  const names = Object.keys(xpaths);
  const text = stylesheetFor(Object.values(xpaths), namespaces, at);
  const stylesheet = await compile(at.file, { text, allowedFolders: [dirname(at.file)] });

  function valuesIn(output: Buffer): Record<string, string | null> {
    const picks = childElements(childElements(parseXml(output))[0]);
    return Object.fromEntries(picks.map((pick, index) => [names[index], pick.first && stringValue(pick)]));
  }

  return {
    start(options, sink) {
      const { retained = Infinity } = options;
      const chunks: Buffer[] = [];
      let held = 0;
      let run: Run | undefined;
      run = stylesheet.start(options, {
        // The values are held whole, however well the message streams.
        write(chunk) {
          chunks.push(chunk);
          held += chunk.length;
          if (held <= retained || run === undefined) return true;
          run.abort();
          sink.fail(new LimitError("retained", retained, at));
          return false;
        },
        end: (last) => sink.done(valuesIn(Buffer.concat([...chunks, last]))),
        fail: (error) => sink.fail(error),
        drain: () => sink.drain(),
      });
      return run;
    },
  };
}
