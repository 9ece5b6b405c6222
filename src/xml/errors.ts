/** Input that is not well-formed, or not in the encoding that it claims. */
export class XmlError extends Error {
  override readonly name = "XmlError";

  constructor(
    readonly kind: "malformed" | "doctype" | "encoding",
    message: string,
    /** Where in the UTF-8 input, in bytes. */
    readonly offset?: number,
  ) {
    super(offset === undefined ? message : `${message} (at byte ${offset})`);
  }
}

/** A stated limit was passed. */
export class LimitError extends Error {
  override readonly name = "LimitError";

  constructor(
    /** The limit's key under `limits` in the config, such as "depth". */
    readonly limit: string,
    readonly value: number,
    /** The stylesheet line responsible, if one is. */
    readonly at?: { readonly file: string; readonly line: number },
  ) {
    super(`limits.${limit} (${value}) was exceeded`);
  }
}

/** What was asked for cannot be written as XML. */
export class OutputError extends Error {
  override readonly name = "OutputError";

  constructor(
    readonly kind: "character" | "namespace" | "encoding",
    message: string,
  ) {
    super(message);
  }
}
