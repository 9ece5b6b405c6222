/** Stylesheets as stages. */
import { HoldClosing } from "../soap/closing.js";
import { Enclose, Fragment, looseText, Verbatim } from "../soap/copy.js";
import { transcodeLast } from "../soap/decode.js";
import type { Frame } from "../soap/frame.js";
import { checkTrailer, type Head, invalidEnvelope, TrailerWatcher } from "../soap/head.js";
import { type Flow, Stage } from "../soap/stage.js";
import { type SoapVersion, versionOf } from "../soap/versions.js";
import { Transcoder } from "../xml/encodings.js";
import { Scope } from "../xml/names.js";
import type { InputOptions, ReaderOptions } from "../xml/options.js";
import { serialize } from "../xml/writer.js";
import type { Picks } from "../xslt/pick.js";
import type { Run, RunOptions, RunSummary, Sink, Stylesheet } from "../xslt/stylesheet.js";
import { fromOutput } from "./failures.js";

export interface TransformFlow extends Flow {
  /** A stylesheet that copies its document. */
  readonly copy: Stylesheet;
  runOptions(stylesheet: Stylesheet, input: InputOptions, embedIn: Scope | undefined): RunOptions;
}

/** What a run's output must be. */
type Shape = "anything" | "elements" | "document";

class Transform extends Stage {
  summary: RunSummary | undefined;
  /** The stylesheet that wrote the input, if one did. */
  source: Stylesheet | undefined;
  /** The version that elements after the Body would go on in. */
  trailerVersion: SoapVersion | undefined;
  shape: Shape = "anything";
  private readonly run: Run;

  constructor(
    flow: TransformFlow,
    readonly stylesheet: Stylesheet,
    input: InputOptions,
    readonly embedIn: Scope | undefined,
  ) {
    super(flow);
    this.run = stylesheet.start(flow.runOptions(stylesheet, input, embedIn), new Output(this, flow));
    flow.own(this.run);
  }

  write(chunk: Buffer): boolean {
    return chunk.length === 0 || this.run.write(chunk);
  }

  end(last: Buffer): void {
    this.run.end(last);
  }

  override resume(): void {
    this.run.resume();
  }

  emit(chunk: Buffer): boolean {
    return this.next.write(chunk);
  }

  finish(last: Buffer, summary: RunSummary): void {
    this.summary = summary;
    if (this.shape !== "anything" && summary.looseText) throw looseText();
    if (this.shape === "document") checkEnvelope(summary);
    this.next.end(last);
  }
}

/** What comes ahead of the Body is checked when the output's head is read. */
function checkEnvelope({ roots, sections }: RunSummary): void {
  if (roots !== 1) throw invalidEnvelope("It is not one Envelope.");
  let version: SoapVersion | undefined;
  for (const { uri, local } of sections) {
    if (version !== undefined) checkTrailer(uri, version);
    else if (local === "Body") version = versionOf(uri);
  }
}

/** Keeps what later stages throw out of the engine, and blames it on the stylesheet. */
class Output implements Sink {
  constructor(
    private readonly stage: Transform,
    private readonly flow: Flow,
  ) {}

  write(chunk: Buffer): boolean {
    this.flow.progress();
    try {
      return this.stage.emit(chunk);
    } catch (error) {
      this.flow.fail(fromOutput(error, this.stage.stylesheet.file));
      return false;
    }
  }

  end(last: Buffer, summary: RunSummary): void {
    const { stage } = this;
    let checked = false;
    this.flow.progress();
    try {
      if (stage.trailerVersion) for (const { name } of summary.trailer) checkTrailer(name.uri, stage.trailerVersion);
      checked = true;
      stage.finish(last, summary);
    } catch (error) {
      this.flow.fail(checked ? fromOutput(error, stage.stylesheet.file) : error);
    }
  }

  fail(error: Error): void {
    const { source } = this.stage;
    this.flow.fail(source === undefined ? error : fromOutput(error, source.file));
  }

  drain(): void {
    try {
      this.stage.upstream.resume();
    } catch (error) {
      this.flow.fail(error);
    }
  }
}

/** Markup that is written as text cannot undeclare an envelope's default namespace, and would fall into it. */
const wouldCapture = (embedIn: Scope | undefined, writer: Stylesheet): boolean =>
  !writer.writesXml && Boolean(embedIn?.lookup(""));

function chain(
  flow: TransformFlow,
  tail: Stage,
  stylesheets: readonly Stylesheet[],
  input: InputOptions,
  embedIn: Scope | undefined,
): Transform[] {
  const stages: Transform[] = [];
  for (const stylesheet of stylesheets) {
    const previous = stages.at(-1);
    const between = previous && { limits: flow.limits, fragment: embedIn !== undefined, namespaces: previous.embedIn };
    const scope = wouldCapture(embedIn, stylesheet) ? embedIn!.declare("", "") : embedIn;
    const stage = (previous ?? tail).pipe(new Transform(flow, stylesheet, between ?? input, scope));
    stage.source = previous?.stylesheet;
    stages.push(stage);
  }
  return stages;
}

/** The Body's content of an envelope with this head, or with no head bare XML. */
export const bodyInput = (flow: Flow, head: Head | undefined): InputOptions =>
  head === undefined ? { limits: flow.limits, fragment: true } : { limits: flow.limits, within: head.version.body };

/** Envelope scope. What comes out is yet to be shown to be an envelope, and if not `checked`, to be XML. */
export function transformEnvelope(flow: TransformFlow, tail: Stage, stylesheets: readonly Stylesheet[], head: Head) {
  const input: ReaderOptions = { limits: flow.limits, watcher: new TrailerWatcher(head.version) };
  // Only the native engine takes a watcher. Beside SaxonJS, a second reading costs next to nothing.
  const from = stylesheets[0].engine === "native" ? tail : tail.pipe(new Verbatim(flow, head, "utf-8"));
  const last = chain(flow, from, stylesheets, input, undefined).at(-1)!;
  const checked = last.stylesheet.writesXml;
  if (checked) last.shape = "document";
  return { tail: last.pipe(new HoldClosing(flow)), checked };
}

/** Body scope, giving an envelope in `frame`. */
export function transformBody(
  flow: TransformFlow,
  tail: Stage,
  stylesheets: readonly Stylesheet[],
  head: Head | undefined,
  frame: Frame,
): Stage {
  const all = wouldCapture(frame.scope, stylesheets.at(-1)!) ? [...stylesheets, flow.copy] : stylesheets;
  const stages = chain(flow, tail, all, bodyInput(flow, head), frame.scope);
  const [first] = stages;
  const last = stages.at(-1)!;
  first.trailerVersion = frame.version;
  if (last.stylesheet.writesXml) last.shape = "elements";
  const content = last.stylesheet.writesXml ? last : last.pipe(new Fragment(flow, frame.scope));
  const trailer = () => first.summary!.trailer.reduce((text, each) => text + serialize(each, head!.envelope.scope), "");
  return content.pipe(new Enclose(flow, frame, trailer));
}

/** Body scope, giving what the last stylesheet writes, or with none the Body's content, for a back end that speaks no SOAP. */
export function transformToBare(
  flow: TransformFlow,
  tail: Stage,
  stylesheets: readonly Stylesheet[],
  head: Head,
): Stage {
  const stages = chain(
    flow,
    tail,
    stylesheets.length > 0 ? stylesheets : [flow.copy],
    bodyInput(flow, head),
    Scope.EMPTY,
  );
  const last = stages.at(-1)!;
  stages[0].trailerVersion = head.version;
  if (stylesheets.at(-1)?.writesXml) last.shape = "elements";
  return last;
}

/** Passes a message on while it reads values from it, and lets it end only when it has them. */
export class Pick extends Stage {
  private readonly run: Run;
  private readonly transcoder: Transcoder;
  private last: Buffer | undefined;
  private runWaits = false;
  private nextWaits = false;

  constructor(
    flow: Flow,
    picks: Picks,
    options: RunOptions,
    encoding: string,
    found: (values: Record<string, string | null>) => void,
  ) {
    super(flow);
    this.transcoder = new Transcoder(encoding);
    this.run = picks.start(options, {
      done: (values) => {
        found(values);
        this.guarded(() => this.next.end(this.last!));
      },
      fail: (error) => flow.fail(error),
      drain: () => {
        this.runWaits = false;
        if (!this.nextWaits) this.guarded(() => this.upstream.resume());
      },
    });
    flow.own(this.run);
  }

  write(chunk: Buffer): boolean {
    this.runWaits = !this.run.write(this.transcoder.write(chunk));
    this.nextWaits = !this.next.write(chunk);
    return !this.runWaits && !this.nextWaits;
  }

  end(last: Buffer): void {
    this.last = last;
    this.run.end(transcodeLast(this.transcoder, last));
  }

  override resume(): void {
    this.nextWaits = false;
    if (!this.runWaits) this.upstream.resume();
  }
}
