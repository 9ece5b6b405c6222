import { relative } from "node:path";
import { Procedure } from "../backends/database/procedure.js";
import { loadConfig } from "../config/load.js";
import { formatProblems } from "../config/problems.js";
import type { Route } from "../gateway/model.js";
import type { Explanation, Stylesheet } from "../xslt/stylesheet.js";
import { counted } from "./counted.js";

interface Options {
  readonly config: string;
  /** Also asks each database whether the routes' procedures exist. */
  readonly connect?: boolean;
}

const FROM_WORST: Explanation["streaming"][] = ["no", "conditional", "yes"];

/** Whether one direction streams. `holder` is what holds the whole message, whatever the stylesheets do. */
function streaming(chain: readonly Stylesheet[], holder: string | false | undefined): string {
  if (holder) return `no (${holder})`;
  const verdicts = chain.map((stylesheet) => stylesheet.explain().streaming);
  return FROM_WORST.find((verdict) => verdicts.includes(verdict)) ?? "yes";
}

const stylesheetsOf = ({ request, response, fault }: Route) => [...request, ...response, ...fault];

const rowOf = (route: Route) => [
  route.service,
  route.name,
  route.backend.name,
  [...new Set(stylesheetsOf(route).map(({ engine }) => engine))].join(", ") || "-",
  streaming(route.request, (route.validateRequest && "validated") || (route.target.whole && "procedure")),
  streaming(route.response, route.validateResponse && "validated"),
];

function table(rows: readonly string[][]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

function notesOn(routes: readonly Route[]): string[] {
  const notes: string[] = [];
  if (routes.some((route) => route.validateRequest || route.validateResponse || route.target.whole)) {
    notes.push("A message that is validated, or sent to a procedure, is held whole under limits.retained.");
  }
  const holding = routes.flatMap(stylesheetsOf).find((stylesheet) => stylesheet.explain().streaming !== "yes");
  if (holding) notes.push(`To see what a stylesheet holds: sluice explain ${relative(".", holding.file)}`);
  return notes;
}

async function procedureProblems(routes: readonly Route[]): Promise<string[]> {
  const problems: string[] = [];
  for (const { service, name, backend, target } of routes) {
    // A database that is down has been reported by its first route.
    const problem = target instanceof Procedure && backend.state().up && (await target.confirm());
    if (problem) problems.push(`${service}/${name}: ${problem}`);
  }
  return problems;
}

export async function run({ config: file, connect }: Options): Promise<number> {
  const { config, problems } = await loadConfig(file);
  if (problems.length > 0) console.error(`${formatProblems(problems)}\n`);
  if (config === undefined) {
    console.error(`${counted(problems.filter(({ severity }) => severity === "error").length, "problem")} found.`);
    return 1;
  }
  const routes = config.services.flatMap((service) => service.routes);
  const heading = ["service", "route", "back end", "engine", "request streams", "response streams"];
  console.log([table([heading, ...routes.map(rowOf)]), "", ...notesOn(routes)].join("\n"));
  const missing = connect ? await procedureProblems(routes) : [];
  await config.close();
  if (missing.length > 0) {
    console.error([...missing, `${counted(missing.length, "problem")} found.`].join("\n"));
    return 1;
  }
  console.log(`${file} is sound: ${counted(routes.length, "route")} in ${counted(config.services.length, "service")}.`);
  return 0;
}
