/** Builds database back ends, and binds routes to their procedures. */
import type { Backend, Target } from "../backends/backend.js";
import { ArgumentReader } from "../backends/database/arguments.js";
import { Database } from "../backends/database/database.js";
import type { Endpoint } from "../backends/database/endpoint.js";
import type { ErrorRules } from "../backends/database/faults.js";
import { parseProcedureName } from "../backends/database/names.js";
import { Procedure } from "../backends/database/procedure.js";
import type { Limits } from "../gateway/model.js";
import { XsltError } from "../xslt/errors.js";
import type { DatabaseSettings, ProcedureSettings } from "./database-keys.js";
import type { Place } from "./place.js";
import { readPemFiles } from "./tls.js";
import { splitName } from "./values.js";

const ADAPTERS = {
  postgres: () => import("../backends/postgres.js"),
  mysql: () => import("../backends/mysql.js"),
  sqlserver: () => import("../backends/sqlserver.js"),
};

/** Loads the driver, and opens no connection. */
export async function createDatabase(
  name: string,
  kind: keyof typeof ADAPTERS,
  settings: DatabaseSettings,
  place: Place,
): Promise<Backend> {
  const endpoint = readEndpoint(settings, place);
  const { connect } = await ADAPTERS[kind]();
  return new Database(name, kind, () => connect(endpoint), settings.pool, errorRules(settings.errors));
}

function readEndpoint(settings: DatabaseSettings, place: Place): Endpoint {
  const url = new URL(settings.url);
  const file = settings.passwordFile === undefined ? undefined : place.at("passwordFile").read(settings.passwordFile);
  const stored = file?.toString().replace(/^\uFEFF|\r?\n$/g, "");
  const tls = settings.tls === true ? { verify: true } : settings.tls;
  const [ca, cert, key] = tls ? readPemFiles(tls, ["ca", "cert", "key"], place.at("tls")) : [];
  return {
    url,
    password: stored ?? settings.password ?? decodeURIComponent(url.password),
    connectTimeout: settings.connectTimeout,
    tls: tls && {
      ca,
      cert,
      key,
      servername: tls.serverName,
      rejectUnauthorized: tls.verify,
    },
  };
}

export async function bindProcedure(
  backend: Backend,
  route: ProcedureSettings,
  place: Place,
  { limits, namespaces }: { limits: Limits; namespaces: Record<string, string> },
): Promise<Target | undefined> {
  const { procedure, arguments: named, result } = route;
  if (procedure === undefined) {
    return place.problem(`the back end "${backend.name}" is a database, so the route needs "procedure"`);
  }
  const name = parseProcedureName(procedure);
  if (name === undefined) return place.at("procedure").problem("expected a name, or schema.name");
  try {
    return new Procedure(backend as Database, {
      name,
      shape: { procedure, names: named && Object.keys(named), out: result?.out },
      arguments: await ArgumentReader.compile(named, namespaces, limits, place.at("arguments").location),
      wrap: result?.wrap === undefined ? undefined : splitName(result.wrap),
      transaction: route.transaction ?? true,
      errors: errorRules(route.errors),
    });
  } catch (error) {
    if (!(error instanceof XsltError)) throw error;
    return place.at("arguments").problem(`${error.code}: ${error.message}`, error.details.hint);
  }
}

function errorRules(written: ProcedureSettings["errors"] = {}): ErrorRules {
  return new Map(
    Object.entries(written).map(([code, { fault, subcode, reason }]) => [
      code,
      { blame: fault, subcode: subcode === undefined ? undefined : splitName(subcode), reason },
    ]),
  );
}
