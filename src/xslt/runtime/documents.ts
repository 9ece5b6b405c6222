/** A stylesheet's lookup files, each parsed once and shared by its runs. */
import { readFileSync, statSync } from "node:fs";
import { decodeText } from "../../xml/encodings.js";
import { LimitError, XmlError } from "../../xml/errors.js";
import type { XmlNode } from "../../xml/nodes.js";
import { PLAIN_TREE, type TreeOptions } from "../../xml/options.js";
import { parseXml } from "../../xml/reader.js";
import { XsltError } from "../errors.js";
import { resolveLocalFile } from "../files.js";
import { withoutDoctype } from "../parse/doctype.js";
import { SourceFiles } from "../parse/source.js";

interface File {
  readonly document: XmlNode;
  readonly size: number;
  readonly modified: number;
}

export class Documents {
  /** By real path, so that a message cannot fill it by spelling one file in many ways. */
  private readonly files = new Map<string, File>();
  /** Files that the stylesheet names outright. They are part of it, and change only when it is compiled again. */
  private readonly pinned = new Map<string, File>();
  private readonly uris = new WeakMap<XmlNode, string>();

  constructor(
    private readonly allowedFolders: readonly string[] | undefined,
    private readonly strips: TreeOptions["strips"],
  ) {}

  pin(uri: string): void {
    this.pinned.set(uri, this.load(uri));
  }

  load(uri: string): File {
    const pinned = this.pinned.get(uri);
    if (pinned !== undefined) return pinned;
    const path = resolveLocalFile(uri, this.allowedFolders);
    const { size, mtimeMs: modified } = reading(uri, () => statSync(path));
    let file = this.files.get(path);
    if (file === undefined || file.modified !== modified || file.size !== size) {
      const document = reading(uri, () => {
        const text = withoutDoctype(decodeText(readFileSync(path)), path, new SourceFiles(this.allowedFolders));
        return parseXml(text, {}, { ...PLAIN_TREE, strips: this.strips });
      });
      this.files.set(path, (file = { document, size, modified }));
      this.uris.set(document, uri);
    }
    return file;
  }

  bytes(uri: string): Buffer {
    const path = resolveLocalFile(uri, this.allowedFolders);
    return reading(uri, () => readFileSync(path));
  }

  uriOf(root: XmlNode): string | undefined {
    return this.uris.get(root);
  }
}

/** A fault in a lookup file must not pass for one in the message. */
function reading<Result>(uri: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof XmlError || error instanceof LimitError || (error instanceof Error && "errno" in error)))
      throw error;
    throw new XsltError("FODC0002", `cannot read ${uri}: ${error.message}`);
  }
}
