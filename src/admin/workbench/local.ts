/** The workbench runs stylesheets and writes files, so it answers only its own page, on this machine. */
import type { RequestHandler } from "express";

const LOOPBACK_HOST = /^(localhost|127(\.\d{1,3}){3}|\[::1\])(:\d+)?$/i;

const HEADERS = {
  // CodeMirror adds style elements, hence 'unsafe-inline' for styles alone.
  "content-security-policy":
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  "cross-origin-resource-policy": "same-origin",
  "x-content-type-options": "nosniff",
  "cache-control": "no-store",
};

export const localOnly: RequestHandler = (request, response, next) => {
  const { host = "", origin, "sec-fetch-site": site } = request.headers;
  // Another site's name can be pointed at 127.0.0.1, and then only the Host header gives it away.
  const isOurHost = LOOPBACK_HOST.test(host);
  const isOurOrigin = origin === undefined || origin === `http://${host}`;
  const isOurSite = site === undefined || site === "same-origin" || site === "none" || request.path === "/";
  response.set(HEADERS);
  if (isOurHost && isOurOrigin && isOurSite) next();
  else response.status(403).type("text").send("The workbench answers only its own page, at a loopback address.\n");
};
