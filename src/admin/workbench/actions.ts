/** What the page can ask for. It names routes and exchanges, never a path, so it reaches only the config's own files. */
import type { RequestListener } from "node:http";
import type { Config } from "../../config/load.js";
import type { Reloader } from "../../config/reload.js";
import { keepExample } from "../../examples/keep.js";
import { Scope } from "../../xml/names.js";
import { compile } from "../../xslt/compile.js";
import type { Draft, ExchangeDetail, Preview, PreviewRequest, SheetInput, Slot, State } from "./api.js";
import { type Call, firstRequest, send } from "./calls.js";
import { textOf } from "./mask.js";
import { documentOf, preview, type Sample } from "./preview.js";
import { MESSAGE_SIZE, type Recorded, type Recorder } from "./recorder.js";
import { Refusal } from "./refusal.js";
import { readSource, writeSource } from "./source.js";
import { detailOf, nearby, routeSummary, summaryOf } from "./summaries.js";

export interface Host {
  /** Its config changes with each reload. */
  readonly running: { readonly config: Config; readonly gateway: { readonly handler: RequestListener } };
  readonly reloader: Reloader;
  readonly listenUrl: string;
}

export class Actions {
  constructor(
    private readonly host: Host,
    private readonly recorder: Recorder,
  ) {}

  state(): State {
    const { latest, succeededAt } = this.host.reloader;
    return {
      config: nearby(this.config.file),
      listen: this.host.listenUrl,
      loadedAt: succeededAt,
      refusal: latest.ok ? undefined : latest.problems,
      routes: this.config.services.flatMap(({ routes }) => routes.map(routeSummary)),
      exchanges: this.recorder.exchanges.map(summaryOf),
    };
  }

  exchange(key: number): ExchangeDetail {
    return detailOf(this.recorded(key));
  }

  draft(given: { service: string; route: string; exchange?: number }): Draft {
    const route = this.route(given);
    const earlier = given.exchange === undefined ? undefined : this.recorded(given.exchange);
    const request = earlier?.messages.request;
    if (request && (request.truncated || /^multipart/i.test(`${request.headers["content-type"]}`))) {
      throw new Refusal(
        422,
        "A request that has attachments, or was too large to keep, cannot be sent again from here.",
      );
    }
    return {
      url: this.host.listenUrl + this.service(route.service).path,
      action: earlier?.record.action ?? route.action ?? "",
      body: request ? textOf(request) : firstRequest(this.config, route),
      login: route.guard && "",
    };
  }

  async send(call: Call & { service: string }): Promise<{ key: number }> {
    const { key } = await send(this.host.running.gateway.handler, this.recorder, this.service(call.service).path, call);
    return { key };
  }

  stylesheet(slot: Slot): { text: string } {
    return { text: readSource(this.sheet(slot).file) };
  }

  input(slot: Slot, key: number): SheetInput {
    try {
      return { text: documentOf(this.sample(slot, key)) };
    } catch (error) {
      const { message } = error as Error;
      return { missing: error instanceof Refusal ? message : `Its input was not whole and well-formed: ${message}` };
    }
  }

  preview({ slot, text, exchange, input }: PreviewRequest): Promise<Preview> {
    const sheet = this.sheet(slot);
    const { params, limits, scope } = this.route(slot);
    let sample: Sample | undefined;
    if (exchange !== undefined) sample = this.sample(slot, exchange);
    else if (input !== undefined) {
      const options = { input: { limits, fragment: scope === "body" }, embedIn: Scope.EMPTY };
      sample = { bytes: Buffer.from(input), options };
    }
    // The config may have changed since the exchange, but not the values that the call itself gave.
    sample &&= { ...sample, options: { ...sample.options, params: { ...params, ...sample.options.params } } };
    const options = { ...this.config.compileOptions.get(sheet), text, trace: true };
    return preview(sheet.file, text, () => compile(sheet.file, options), sample);
  }

  /** One stylesheet that does not compile would hold up the reload of every other file. */
  async save(slot: Slot, text: string, base: string | undefined): Promise<{ reloaded: boolean }> {
    const error = (await this.preview({ slot, text })).findings.find(({ kind }) => kind === "error");
    if (error) throw new Refusal(422, `Not saved. ${[error.where, error.message].filter(Boolean).join(": ")}`);
    writeSource(this.sheet(slot).file, text, base);
    await this.host.reloader.reload("the workbench");
    return { reloaded: this.host.reloader.latest.ok };
  }

  async keep(key: number, name: string): Promise<{ folder: string }> {
    const { record, messages } = this.recorded(key);
    const { request, backendResponse } = messages;
    if (request === undefined) throw new Refusal(422, "The request was refused before its body was read.");
    if (!this.host.reloader.latest.ok) throw new Refusal(422, "The files on disk were refused. Mend them first.");
    const exchange = {
      route: this.route(record),
      name,
      request,
      backendResponse,
      action: record.action,
      error: record.error,
    };
    const folder = await keepExample(this.config, exchange).catch((error: Error) => {
      throw new Refusal(422, error.message);
    });
    return { folder: nearby(folder) };
  }

  private get config(): Config {
    return this.host.running.config;
  }

  private service(name: string) {
    return this.config.services.find((service) => service.name === name) ?? gone("that service");
  }

  private route({ service, route }: { service: string; route: string }) {
    return this.service(service).routes.find(({ name }) => name === route) ?? gone("that route");
  }

  private sheet(slot: Slot) {
    return this.route(slot)[slot.stage][slot.index] ?? gone("that stylesheet");
  }

  private recorded(key: number): Recorded {
    const found = this.recorder.exchanges.find((exchange) => exchange.key === key);
    if (found === undefined) throw new Refusal(404, "That exchange is no longer among the recent ones.");
    return found;
  }

  private sample({ stage, index }: Slot, key: number): Sample {
    const run = this.recorded(key).runs.find((each) => each.stage === stage && each.index === index);
    if (run === undefined) throw new Refusal(404, "This stylesheet did not run in that exchange.");
    if (run.size > MESSAGE_SIZE)
      throw new Refusal(404, `Its input was over ${MESSAGE_SIZE / 1024} KiB, and was not kept.`);
    return { bytes: Buffer.concat(run.chunks), options: run.options };
  }
}

function gone(what: string): never {
  throw new Refusal(404, `The config does not have ${what}.`);
}
