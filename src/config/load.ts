/** The one loader, for `serve`, `check` and reload. It builds everything, and opens no connection. */
import { tmpdir } from "node:os";
import { pathKey } from "../gateway/generation.js";
import type { Plan, Service } from "../gateway/model.js";
import type { CompileOptions, Stylesheet } from "../xslt/stylesheet.js";
import { Backends, checkTempDir } from "./backends.js";
import { capacityOf, DEFAULT_LIMITS, loosest } from "./limits.js";
import { loadOperations, type Operations } from "./operations.js";
import type { Place, Problem } from "./place.js";
import { type Reading, type ReadOptions, readSettings } from "./read.js";
import type { Settings } from "./schema.js";
import { loadService, type Surroundings } from "./services.js";
import { Stylesheets } from "./stylesheets.js";

export interface Config extends Plan {
  readonly file: string;
  readonly settings: Settings;
  readonly operations: Operations;
  /** What each of the routes' stylesheets was compiled with. */
  readonly compileOptions: ReadonlyMap<Stylesheet, CompileOptions>;
}

export interface LoadOptions extends ReadOptions {
  /** Its back ends are used again where their settings and files have not changed. */
  readonly previous?: Plan;
}

export interface Loaded {
  /** Undefined if any problem is an error. */
  readonly config: Config | undefined;
  readonly problems: Problem[];
  /** Every file that was read, or looked for. */
  readonly files: string[];
}

export async function loadConfig(file: string, options: LoadOptions = {}): Promise<Loaded> {
  const reading = readSettings(file, options);
  const { settings, problems, place } = reading;
  const closers: Surroundings["closers"] = [];
  let config: Config | undefined;
  try {
    config = settings && (await build(reading, settings, options, closers));
  } catch (cause) {
    place.report({
      severity: "error",
      ...place.location,
      message: `cannot be loaded: ${(cause as Error).message}`,
      cause,
    });
  }
  if (problems.some(({ severity }) => severity === "error")) {
    config = undefined;
    await closeAll(closers);
  }
  const rank = (problem: Problem) => (problem.file === place.location.file ? problem.line : Number.MAX_SAFE_INTEGER);
  return { config, problems: problems.sort((one, other) => rank(one) - rank(other)), files: [...reading.files] };
}

async function closeAll(closers: Surroundings["closers"]): Promise<void> {
  await Promise.all(closers.map((close) => close()));
}

async function build(
  { place, written }: Reading,
  settings: Settings,
  { previous, offline }: LoadOptions,
  closers: Surroundings["closers"],
): Promise<Config> {
  const tempDir = place.resolve(settings.tempDir ?? tmpdir());
  if (settings.tempDir !== undefined) checkTempDir(tempDir, place.at("tempDir"));
  const operations = loadOperations(settings, place);
  const limits = { ...DEFAULT_LIMITS, ...settings.limits };
  const backends = new Backends(place, written, tempDir);
  await backends.load(settings.backends, previous?.backends ?? []);
  if (offline) backends.standIn();
  const stylesheets = new Stylesheets(place, settings.allowedFolders ?? [], tempDir);

  const services: Service[] = [];
  for (const name of Object.keys(settings.services)) {
    services.push(
      await loadService(name, place.at("services", name), { settings, limits, backends, stylesheets, closers }),
    );
  }
  checkServices(services, place.at("services"));
  return {
    file: place.location.file,
    settings,
    operations,
    compileOptions: stylesheets.compileOptions,
    services,
    backends: backends.all,
    limits,
    capacity: capacityOf(settings.capacity, loosest([limits, ...services.map((service) => service.limits)])),
    tempDir,
    close: () => closeAll(closers),
  };
}

function checkServices(services: readonly Service[], place: Place): void {
  // A file caught half written looks like this, and must not take every route down.
  if (services.length === 0) place.problem("expected at least one service");
  for (const service of services) {
    const first = services.find(({ path }) => pathKey(path) === pathKey(service.path))!;
    if (first !== service) place.at(service.name, "path").problem(`the service "${first.name}" has the same path`);
  }
}
