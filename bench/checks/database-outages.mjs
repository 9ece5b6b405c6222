// 2,000 writes go to a real PostgreSQL and a real MariaDB, while clients leave and the server is killed at random.
// Each call's row is then counted. The table has no unique key, so that a repeat would show.
import { setTimeout as sleep } from "node:timers/promises";
import { startMariadb } from "../../test/support/databases/mariadb.js";
import { startPostgres } from "../../test/support/databases/postgres.js";
import { envelope, post, startGateway } from "../support/gateway.mjs";
import { stop } from "../support/processes.mjs";
import { verdict } from "../support/verdicts.mjs";

const WRITES = 2000;
const CLIENTS = 16;
const KILLS = 12;

// One call in twenty raises an error after its insert, and one returns XML that is not well-formed.
const POSTGRES = `create table notes (note integer);
  create function add_note(id integer) returns text language plpgsql as $$
  begin
    insert into notes values (id);
    perform pg_sleep(random() / 100);
    if id % 20 = 0 then raise exception 'refused'; end if;
    return case when id % 20 = 1 then '<added>' else '<added/>' end;
  end $$`;
const MARIADB = `create table notes (note integer);
  create procedure add_note(id integer)
  begin
    insert into notes values (id);
    do sleep(rand() / 100);
    if id % 20 = 0 then signal sqlstate '45000'; end if;
    select if(id % 20 = 1, '<added>', '<added/>');
  end`;

let seed = Number(process.argv[2] ?? 1);
// From any other seed the generator gives only 0 or NaN, and the check would try next to nothing.
if (!(Number.isInteger(seed) && seed > 0 && seed < 2147483647)) throw new Error("the seed is a whole number from 1");
const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;

async function write(url, id) {
  const signal = random() < 0.2 ? AbortSignal.timeout(Math.floor(random() * 40)) : undefined;
  const reply = await post(url, envelope(`<add>${id}</add>`), { signal }).catch(() => undefined);
  if (reply === undefined) return "dropped";
  if (reply.status === 200) return "success";
  return reply.bytes.includes("OutcomeUnknown") ? "unknown" : "fault";
}

async function check(name, database) {
  const { child, url } = await startGateway({
    backends: { db: { [database.kind]: { url: database.url, password: database.password } } },
    routes: { add: { backend: "db", procedure: "add_note", arguments: { id: { select: "/add", type: "integer" } } } },
  });
  const killAt = new Set(Array.from({ length: KILLS }, () => Math.floor(random() * WRITES)));
  const outcomes = [];
  let next = 0;
  let kills = 0;
  let outage = Promise.resolve();
  async function client() {
    while (next < WRITES) {
      const id = next++;
      if (killAt.has(id)) {
        kills++;
        outage = outage.then(database.kill).then(database.start);
      }
      outcomes[id] = await write(`${url}/add`, id);
      // Otherwise one outage would use up all the writes.
      if (outcomes[id] === "fault") await outage;
    }
  }
  await Promise.all(Array.from({ length: CLIENTS }, client));
  await outage;
  await sleep(2000);

  const rows = Array(WRITES).fill(0);
  for (const id of await database.notes()) rows[id]++;
  const rowsOf = (outcome) => rows.filter((_, id) => outcomes[id] === outcome);
  const [successes, faults, unknown, dropped] = ["success", "fault", "unknown", "dropped"].map(rowsOf);
  console.log(
    `${name}: ${kills} kills; ${successes.length} successes, ${faults.length} faults, ` +
      `${unknown.length} unknown outcomes, ${dropped.length} clients dropped`,
  );
  const none = (what, found) => verdict(found.length === 0, `${name}, ${what}`, found.length, 0);
  verdict(successes.length > WRITES / 4, `${name}, successes`, successes.length, `over ${WRITES / 4}`);
  none(
    "successes without exactly one row",
    successes.filter((count) => count !== 1),
  );
  none(
    "definite faults with a row",
    faults.filter((count) => count > 0),
  );
  none(
    "calls with several rows",
    rows.filter((count) => count > 1),
  );
  await stop(child);
}

for (const [name, start] of [
  ["PostgreSQL", () => startPostgres(POSTGRES)],
  ["MariaDB", () => startMariadb(MARIADB)],
]) {
  const database = await start();
  await check(name, database).finally(database.close);
}
