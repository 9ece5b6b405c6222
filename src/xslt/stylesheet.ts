/** What both engines offer to the rest of the program. */
import type { Scope } from "../xml/names.js";
import type { XmlNode } from "../xml/nodes.js";
import type { InputOptions } from "../xml/options.js";
import type { Location } from "./errors.js";

export type Engine = "native" | "saxon";

export interface CompileOptions {
  /** "native" fails rather than hand the stylesheet to SaxonJS. */
  readonly engine?: "auto" | Engine;
  /** The repeated element, as a local name or `{namespace}name`, that fields come ahead of. */
  readonly records?: string;
  /** The only folders that includes and `document()` may read. Absent: any local file. */
  readonly allowedFolders?: readonly string[];
  /** Lets a SaxonJS stylesheet use constructs that could read outside `allowedFolders`. */
  readonly trusted?: boolean;
  /** The stylesheet's text, in place of its file's. The path still anchors includes and errors. */
  readonly text?: string;
  /** Generates the calls behind `RunOptions.onTrace`. Native engine only. */
  readonly trace?: boolean;
  /** Where compiled SaxonJS stylesheets are cached. */
  readonly tempDir?: string;
}

export interface Reason extends Location {
  readonly message: string;
  readonly remedy?: string;
}

export interface Explanation {
  readonly engine: Engine;
  readonly streaming: "yes" | "conditional" | "no";
  readonly reasons: readonly Reason[];
}

/** A string arrives as xs:untypedAtomic, so that a parameter's `as` converts it. */
export type ParamValue = string | number | boolean | XmlNode | readonly XmlNode[];

/** Where one output element came from. */
export interface TraceEvent extends Location {
  /** The element's place among the output's elements, in document order, from 0. */
  readonly element: number;
  /** The template's match pattern or name, as written. */
  readonly template: string;
  /** The context node, as a path such as `/o:Orders[1]/o:Order[2]`. */
  readonly input: string;
}

export interface RunOptions {
  /** By local name, or by `{namespace}name`. Names that the stylesheet does not declare are ignored. */
  readonly params?: Readonly<Record<string, ParamValue>>;
  /** The input is always UTF-8: see xml/encodings. */
  readonly input?: InputOptions;
  /**
   * A promise about the document element: once its child of this name has started, no more in that namespace follow.
   * A search for one need not then wait for the end of the input. Input that breaks it fails, as with `records`.
   */
  readonly lastChild?: { readonly uri: string; readonly local: string };
  /** The most input bytes to hold at once. */
  readonly retained?: number;
  /** Milliseconds that the stylesheet may compute for without reading more input; more is allowed for what it holds. */
  readonly cpuTime?: number;
  /** Writes UTF-8, whatever xsl:output says. A declaration, if there is one, agrees. */
  readonly utf8?: boolean;
  /** The output goes inside an element with these namespaces in scope: UTF-8, with no declaration or DOCTYPE. */
  readonly embedIn?: Scope;
  /** Starts at this named template, with no input, or in this mode. Each is a local name or `{namespace}name`. */
  readonly initialTemplate?: string;
  readonly initialMode?: string;
  /** The input's base URI. */
  readonly baseUri?: string;
  /** For tests: runs and releases after every chunk, however small ("always"), or never releases ("never"). */
  readonly release?: "always" | "never";
  readonly onMessage?: (text: string, at: Location | undefined) => void;
  readonly onTrace?: (event: TraceEvent) => void;
}

export interface RunSummary {
  /** Top-level elements in the output, and whether text other than white space stands beside them. */
  readonly roots: number;
  readonly looseText: boolean;
  /** The names of the first few children of those elements. */
  readonly sections: readonly { readonly uri: string; readonly local: string }[];
  /** With `input.within`: the elements that followed that one. */
  readonly trailer: readonly XmlNode[];
}

/** Takes a run's output. Exactly one of `end` and `fail` is called, unless the run is aborted. Any may be called synchronously. */
export interface Sink {
  /** The chunk is the sink's to keep. Returning false pauses the run until `Run.resume`. */
  write(chunk: Buffer): boolean;
  /** The input was well-formed to its end. The last closing tag is never sent before this. */
  end(last: Buffer, summary: RunSummary): void;
  /** An XmlError, LimitError or XsltError. */
  fail(error: Error): void;
  /** The run wants input again, after `Run.write` returned false. */
  drain(): void;
}

/** One transformation. Its methods never throw, and do nothing once it is over. */
export interface Run {
  /** The chunk must not be changed afterwards. False asks for no more until `Sink.drain`. */
  write(chunk: Buffer): boolean;
  /** Passing a small message whole to `end` is the fastest way to run it. */
  end(last?: Buffer): void;
  resume(): void;
  abort(): void;
  /** Input bytes held now, and the most held so far. */
  readonly retained: number;
  readonly peakRetained: number;
}

export interface Stylesheet {
  readonly file: string;
  readonly engine: Engine;
  /** Every file that compiling read, and lookup files named by a literal. */
  readonly files: readonly string[];
  /** The names of its global parameters, spelt as in `RunOptions.params`. */
  readonly params: readonly string[];
  /** False if the output may not be XML: the text or html method, or escaping disabled. */
  readonly writesXml: boolean;
  explain(): Explanation;
  start(options: RunOptions, sink: Sink): Run;
}
