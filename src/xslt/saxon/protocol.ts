/** What passes between the program and a worker process. */
import type { InputOptions } from "../../xml/options.js";
import type { Location } from "../errors.js";

/** A node that has left its tree. An attribute is carried on an element, and a text node as itself. */
export interface PackedNode {
  readonly kind: "document" | "attribute" | "child";
  readonly xml: string;
}

export type PackedItem = string | number | boolean | PackedNode;

export type Bindings = readonly (readonly [prefix: string, uri: string])[];

export interface OutputSettings {
  readonly method: string | undefined;
  readonly encoding: string;
  readonly byteOrderMark: boolean | undefined;
  readonly writesXml: boolean;
}

/** A compiled stylesheet. */
export interface Program {
  readonly id: number;
  /** Saxon's export file. */
  readonly exported: string;
  /** What each line number that SaxonJS reports stands for. */
  readonly places: readonly Location[];
  /** Documents named by a literal, by URI, as they were when it was compiled. */
  readonly documents: Readonly<Record<string, string>>;
  /** The only folders that it may read while it runs. */
  readonly allowedFolders: readonly string[] | undefined;
  readonly output: OutputSettings;
}

export interface Task {
  /** Absent when the run starts at a named template. */
  readonly bytes: Buffer | undefined;
  readonly input: Omit<InputOptions, "namespaces">;
  readonly namespaces: Bindings | undefined;
  readonly params: Readonly<Record<string, readonly PackedItem[]>>;
  readonly cpuTime: number;
  readonly utf8: boolean;
  readonly embedIn: Bindings | undefined;
  readonly initialTemplate: string | undefined;
  readonly initialMode: string | undefined;
  readonly baseUri: string | undefined;
}

export type Request = { readonly load: Program } | { readonly forget: number } | { readonly run: number; task: Task };

export interface Output {
  readonly bytes: Buffer;
  readonly roots: number;
  readonly looseText: boolean;
  readonly sections: readonly { readonly uri: string; readonly local: string }[];
}

export interface Failure {
  readonly code: string;
  readonly message: string;
  readonly namespace?: string;
  readonly at?: Location;
  readonly content?: PackedNode;
  readonly value?: readonly PackedItem[];
}

export type Reply =
  | { readonly message: string; readonly at: Location | undefined }
  | { readonly output: Output }
  | { readonly failure: Failure };

/** Ends each xsl:message, and holds its line, which SaxonJS does not report. */
export const LOCATION_MARK = "sluice-location";

/** What the watchdog writes to standard error before it ends the worker. */
export const OUT_OF_TIME = "sluice: out of CPU time";
