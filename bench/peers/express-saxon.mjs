// The usual way to do the job in Node: express-saxon.mjs PORT BACK-END-URL EXPORTED-STYLESHEET
import { readFileSync } from "node:fs";
import express from "express";
import SaxonJS from "saxon-js";
import { request } from "undici";

const [port, backend, exported] = process.argv.slice(2);
const stylesheetInternal = JSON.parse(readFileSync(exported, "utf8"));

express()
  .post("/:reply", express.raw({ type: "text/xml" }), async ({ body, params }, response) => {
    const reply = await request(`${backend}/${params.reply}`, {
      method: "POST",
      body,
      headers: { "content-type": "text/xml" },
    });
    const sourceText = await reply.body.text();
    response
      .type("text/xml")
      .send(SaxonJS.transform({ stylesheetInternal, sourceText, destination: "serialized" }).principalResult);
  })
  .listen(Number(port), "127.0.0.1");
