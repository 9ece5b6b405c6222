import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { configJsonSchema } from "../config/json-schema.js";
import { loadContract } from "../contract/contract.js";
import { ContractError } from "../contract/problem.js";
import { counted } from "./counted.js";
import { type Files, projectFor } from "./init-project.js";

interface Options {
  readonly folder?: string;
  readonly wsdl?: string;
  readonly fetch?: readonly string[];
}

function starterProject(): Files {
  const folder = fileURLToPath(new URL("../../config/starter", import.meta.url));
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const files = paths.filter((path) => statSync(join(folder, path)).isFile());
  return new Map(files.map((path) => [path, readFileSync(join(folder, path))]));
}

/** Whether writing `content` at `file` would take the place of something else. */
function clashes(file: string, content: Buffer | string): boolean {
  let parent = dirname(file);
  while (!existsSync(parent)) parent = dirname(parent);
  if (!statSync(parent).isDirectory()) return true;
  const status = lstatSync(file, { throwIfNoEntry: false });
  return status !== undefined && !(status.isFile() && readFileSync(file).equals(Buffer.from(content)));
}

export async function run({ folder = ".", wsdl, fetch }: Options): Promise<number> {
  let files: Files;
  try {
    const contract = wsdl === undefined ? undefined : await loadContract(wsdl, fetch);
    if (contract?.assumed) console.error(`warning: ${contract.assumed}`);
    files = contract ? projectFor(contract) : starterProject();
  } catch (error) {
    if (!(error instanceof ContractError)) throw error;
    console.error(error.message);
    return 1;
  }
  files.set("config/gateway.schema.json", configJsonSchema());

  const taken = [...files].filter(([path, content]) => clashes(resolve(folder, path), content));
  if (taken.length > 0) {
    const list = taken.slice(0, 10).map(([path]) => `  ${join(folder, path)}\n`);
    console.error(
      `Nothing was written, because something is already at these paths:\n${list.join("")}Name a new folder.`,
    );
    return 1;
  }
  const missing = [...files].filter(([path]) => !existsSync(resolve(folder, path)));
  for (const [path, content] of missing) {
    const file = resolve(folder, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content, { flag: "wx" });
  }

  const config = join(folder, "config", "gateway.yaml");
  const done = missing.length === 0 ? "The project is already there" : `Wrote ${counted(missing.length, "file")}`;
  console.log(`${done}. Next:

  sluice test --config ${config}    runs the examples
  sluice dev --config ${config}     serves the routes, with the workbench`);
  return 0;
}
