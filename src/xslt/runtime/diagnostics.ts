/** xsl:message and xsl:catch. */
import { OutputError } from "../../xml/errors.js";
import { children, stringValue, TEXT, type XmlNode } from "../../xml/nodes.js";
import { serialize } from "../../xml/writer.js";
import { ERROR_NAMESPACE, type Location, XsltError } from "../errors.js";
import type { Catch, QName } from "../ir.js";
import { QualifiedName } from "../values/identifiers.js";
import type { Items } from "./compiled.js";
import type { Context } from "./context.js";

export function message(
  context: Context,
  content: XmlNode,
  terminate: boolean,
  code: QName | null,
  at: Location,
): void {
  const text = children(content).every(({ kind }) => kind === TEXT) ? stringValue(content) : serialize(content);
  if (!terminate) {
    context.message(text, at);
    return;
  }
  const namespace = code === null || code.uri === ERROR_NAMESPACE ? undefined : code.uri;
  throw new XsltError(code?.local ?? "XTMM9000", text, { at, content, namespace });
}

const OUTPUT_CODES = { character: "SERE0006", namespace: "XTDE0430", encoding: "SERE0008" };

export const asXsltError = (error: unknown): unknown =>
  error instanceof OutputError ? new XsltError(OUTPUT_CODES[error.kind], error.message) : error;

/** A dynamic error, with its place. Anything else, and every limit, is thrown on. */
export function catchable(context: Context, thrown: unknown): XsltError {
  const error = asXsltError(thrown);
  if (!(error instanceof XsltError) || error.code.startsWith("SLUC")) throw thrown;
  error.at ??= context.at;
  return error;
}

/** Which xsl:catch takes the error, with its `$err:` variables. If none does, it is thrown on. */
export function caught(
  context: Context,
  thrown: unknown,
  catches: Catch["errors"][],
): { index: number; variables: Record<string, Items> } {
  const error = catchable(context, thrown);
  if (thrown === context.globalFailure) throw thrown;
  const namespace = error.details.namespace ?? ERROR_NAMESPACE;
  const index = catches.findIndex((tests) =>
    tests.some(({ uri = namespace, local = error.code }) => uri === namespace && local === error.code),
  );
  if (index < 0) throw thrown;
  const { at } = error;
  const { content, value } = error.details;
  return {
    index,
    variables: {
      code: [new QualifiedName(namespace === ERROR_NAMESPACE ? "err" : "", namespace, error.code)],
      description: [error.message],
      value: (value as Items | undefined) ?? (content === undefined ? [] : [content]),
      module: at === undefined ? [] : [at.file],
      "line-number": at === undefined ? [] : [BigInt(at.line)],
      "column-number": [],
    },
  };
}
