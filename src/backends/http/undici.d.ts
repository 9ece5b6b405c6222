// undici's index loads fetch, WebSocket and more, and replaces the global dispatcher of a program that embeds the gateway.
declare module "undici/lib/dispatcher/client.js" {
  export { Client as default } from "undici";
}

declare module "undici/lib/core/connect.js" {
  export { buildConnector as default } from "undici";
}
