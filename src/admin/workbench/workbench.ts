/** The workbench's side of the admin port: its page, its calls, and a stream that says when anything has changed. */
import { fileURLToPath } from "node:url";
import express, { type ErrorRequestHandler, type Response, Router } from "express";
import { z } from "zod";
import { Actions, type Host } from "./actions.js";
import { localOnly } from "./local.js";
import { Recorder, STAGES } from "./recorder.js";
import { Refusal } from "./refusal.js";

const PAGE = fileURLToPath(new URL("../../../dist/admin/workbench/page", import.meta.url));
/** Under load the page hears of changes this often, not once for each exchange. */
const NEWS_TIME = 100;

const text = z.string();
const exchange = z.int();
const slot = z.object({ service: text, route: text, stage: z.enum(STAGES), index: z.int().min(0) });

export class Workbench {
  readonly recorder = new Recorder();
  private readonly listeners = new Set<Response>();
  private news: NodeJS.Timeout | undefined;

  routes(host: Host): Router {
    const actions = new Actions(host, this.recorder);
    const router = Router().use(localOnly, express.static(PAGE), express.json({ limit: "8mb" }));
    // Each is a POST of JSON, which no page of another origin can send without asking first.
    const call = <Shape extends z.ZodRawShape>(
      name: string,
      shape: Shape,
      act: (given: z.output<z.ZodObject<Shape>>) => unknown,
    ) =>
      router.post(`/api/${name}`, async (request, response) => {
        const given = z.object(shape).safeParse(request.body);
        if (!given.success) throw new Refusal(400, z.prettifyError(given.error));
        response.json(await act(given.data));
      });

    call("state", {}, () => actions.state());
    call("exchange", { exchange }, (given) => actions.exchange(given.exchange));
    call("draft", { service: text, route: text, exchange: exchange.optional() }, (given) => actions.draft(given));
    call("send", { service: text, action: text, body: text, login: text.optional() }, (given) => actions.send(given));
    call("stylesheet", { slot }, (given) => actions.stylesheet(given.slot));
    call("input", { slot, exchange }, (given) => actions.input(given.slot, given.exchange));
    call("preview", { slot, text, exchange: exchange.optional(), input: text.optional() }, (given) =>
      actions.preview(given),
    );
    call("save", { slot, text, base: text.optional() }, (given) => actions.save(given.slot, given.text, given.base));
    call("keep", { exchange, name: text }, (given) => actions.keep(given.exchange, given.name));

    router.get("/api/changes", (_request, response) => {
      response.writeHead(200, { "content-type": "text/event-stream" }).write("retry: 1000\n\n");
      this.listeners.add(response.on("close", () => this.listeners.delete(response)));
    });
    this.recorder.on("exchange", () => this.announce());
    host.reloader.on("settled", () => this.announce());
    return router.use(explainFailure);
  }

  private announce(): void {
    this.news ??= setTimeout(() => {
      this.news = undefined;
      for (const response of this.listeners) if (!response.writableNeedDrain) response.write("data: changed\n\n");
    }, NEWS_TIME);
  }
}

const explainFailure: ErrorRequestHandler = (error, _request, response, _next) => {
  response
    .status(error.status ?? 500)
    .type("text")
    .send(error.message);
};
