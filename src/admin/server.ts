/** The admin port. */
import express, { type Express } from "express";
import { METRICS_TYPE } from "./exposition.js";

export interface AdminSource {
  ready(): boolean;
  metrics(): Promise<string>;
}

export function createAdmin(source: AdminSource): Express {
  const app = express();
  app.disable("x-powered-by").disable("etag");
  // In any other setting Express shows callers the stack of an error.
  app.set("env", "production");

  app.get("/healthz", (_request, response) => {
    response.type("text").send("ok\n");
  });
  app.get("/readyz", (_request, response) => {
    const ready = source.ready();
    response.status(ready ? 200 : 503).type("text");
    response.send(ready ? "ready\n" : "not ready\n");
  });
  app.get("/metrics", async (_request, response) => {
    const text = await source.metrics();
    response.setHeader("content-type", METRICS_TYPE).end(text);
  });
  return app;
}
