// The least that puts a function behind HTTP, with no parsing and no transaction: bare-pg.mjs PORT DATABASE-URL
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import pg from "pg";

const [port, connectionString] = process.argv.slice(2);
const pool = new pg.Pool({ connectionString, max: 10 });

createServer(async (request, response) => {
  const { rows } = await pool.query({ name: "echo", text: "select echo($1)", values: [await text(request)] });
  response.setHeader("content-type", "text/xml").end(rows[0].echo);
}).listen(Number(port), "127.0.0.1");
