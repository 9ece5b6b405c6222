/** Builds back ends, and binds routes to them. */
import { createHash } from "node:crypto";
import { accessSync, constants, existsSync, statSync } from "node:fs";
import { z } from "zod";
import type { Backend, Target } from "../backends/backend.js";
import type { HttpSettings } from "../backends/http/settings.js";
import type { HttpBackend } from "../backends/http.js";
import { IdleBackend, stubTarget } from "../backends/stub.js";
import { suggest } from "../contract/suggest.js";
import type { Credentials, Limits } from "../gateway/model.js";
import { GatewayError } from "../soap/errors.js";
import { EMPTY } from "../soap/stage.js";
import { isMapping } from "./conform.js";
import { bindProcedure, createDatabase } from "./database.js";
import { databaseKinds, databaseRouteKeys } from "./database-keys.js";
import type { Place } from "./place.js";
import { type BackendSettings, dialectKeys, type HttpKeys, type RouteSettings } from "./schema.js";
import { loadCredentials } from "./security.js";
import { readPemFiles, secureContextOf } from "./tls.js";

type DatabaseKind = keyof typeof databaseKinds;

const isDatabase = (kind: string): kind is DatabaseKind => Object.hasOwn(databaseKinds, kind);

/** What each back end was made from: its settings and the files that they name. */
const fingerprints = new WeakMap<Backend, string>();

export interface RouteToBind {
  readonly settings: RouteSettings;
  readonly operation: string;
  readonly oneWay: boolean;
  readonly limits: Limits;
  readonly namespaces: Record<string, string>;
}

interface Entry {
  readonly backend: Backend;
  readonly credentials?: Credentials;
  bind(route: RouteToBind, place: Place): Target | undefined | Promise<Target | undefined>;
}

export class Backends {
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly root: Place,
    private readonly written: Readonly<Record<string, unknown>>,
    private readonly tempDir: string,
  ) {}

  get all(): Backend[] {
    return [...this.entries.values()].map(({ backend }) => backend);
  }

  async load(settings: Record<string, BackendSettings>, previous: readonly Backend[]): Promise<void> {
    for (const [name, kinds] of Object.entries(settings)) {
      const place = this.root.at("backends", name);
      const [kind, other] = Object.keys(kinds);
      if (kind === undefined || other !== undefined) {
        place.problem(`expected exactly one of http, stub, ${Object.keys(databaseKinds).join(", ")}`);
      } else if (kinds.stub !== undefined)
        this.entries.set(name, stubEntry(name, kinds.stub.file, place.at("stub", "file")));
      else {
        const [made, files] = await place.reading(() => this.create(name, kind, kinds, place.at(kind)));
        const hash = createHash("sha256").update(JSON.stringify([name, kinds, this.tempDir]));
        const fingerprint = files.reduce((sum, file) => sum.update(file), hash).digest("hex");
        const backend = previous.find((each) => fingerprints.get(each) === fingerprint) ?? made;
        fingerprints.set(backend, fingerprint);
        this.entries.set(name, {
          backend,
          credentials: kinds.http && loadCredentials(kinds.http, place.at("http")),
          bind: (route, at) =>
            kinds.http === undefined
              ? bindProcedure(backend, route.settings, at, route)
              : (backend as HttpBackend).target(route.settings.idempotent === true),
        });
      }
    }
  }

  /** For each back end that was not loaded, one that behaves as its kind does but cannot be called. */
  standIn(): void {
    for (const [name, kinds] of Object.entries(this.written)) {
      if (this.entries.has(name) || !isMapping(kinds)) continue;
      const dialect = z.object(dialectKeys).safeParse(kinds.http).data;
      const target: Target = {
        soap: dialect?.soap ?? "none",
        whole: dialect === undefined,
        attachments: dialect?.attachments && dialect.soap !== "none",
        call() {
          throw new GatewayError("BackendUnavailable", "The config was loaded without its back ends.");
        },
      };
      this.entries.set(name, { backend: new IdleBackend(name, Object.keys(kinds)[0]), bind: () => target });
    }
  }

  async bind(route: RouteToBind, place: Place) {
    const name = route.settings.backend;
    const entry = this.entries.get(name);
    if (entry === undefined) {
      const names = Object.keys(this.written);
      if (names.includes(name)) return undefined;
      const hint =
        suggest(name, names) ?? `Add it under \`backends\`${names.length ? `, or use ${names.join(", ")}` : ""}.`;
      return place.at("backend").problem(`there is no back end "${name}"`, hint);
    }
    const { backend, credentials } = entry;
    for (const key of Object.keys(databaseRouteKeys) as (keyof RouteSettings)[]) {
      if (route.settings[key] === undefined || isDatabase(backend.kind)) continue;
      place.at(key).problem(`only a route to a database has this key, and "${name}" is of the kind ${backend.kind}`);
    }
    const target = await entry.bind(route, place);
    return target && { backend, credentials, target };
  }

  private async create(name: string, kind: string, kinds: BackendSettings, place: Place): Promise<Backend> {
    if (isDatabase(kind)) return createDatabase(name, kind, kinds[kind]!, place);
    const { url, tls, auth, ...rest } = kinds.http!;
    const urls = url.map((each) => new URL(each));
    if (!rest.chunked) checkTempDir(this.tempDir, place.at("chunked"));
    if (tls !== undefined && urls.some(({ protocol }) => protocol === "http:")) {
      place.at("tls").problem("a URL is http, so this would not be used", "Write https:// in the URL.");
    }
    const { HttpBackend } = await import("../backends/http.js");
    return new HttpBackend(name, { ...rest, urls, tls: tls && loadTls(tls, place.at("tls")), tempDir: this.tempDir });
  }
}

export function checkTempDir(folder: string, place: Place): void {
  try {
    if (!statSync(folder).isDirectory()) throw new Error("not a folder");
    accessSync(folder, constants.W_OK | constants.X_OK);
  } catch {
    place.problem(
      `cannot write to the temporary folder ${folder}`,
      "Set `tempDir` to a folder that exists and is writable.",
    );
  }
}

function loadTls(settings: NonNullable<HttpKeys["tls"]>, place: Place): HttpSettings["tls"] {
  const [ca, cert, key] = readPemFiles(settings, ["ca", "cert", "key"], place);
  if ((settings.cert === undefined) !== (settings.key === undefined)) place.problem("`cert` and `key` go together");
  if (!settings.verify)
    place.at("verify").warn("any certificate is accepted", "Name the back end's authority in `ca`.");
  const secureContext = secureContextOf({ ca, cert, key, passphrase: settings.passphrase }, place);
  return secureContext && { secureContext, servername: settings.serverName, rejectUnauthorized: settings.verify };
}

function stubEntry(name: string, pattern: string, place: Place): Entry {
  return {
    backend: new IdleBackend(name, "stub"),
    bind({ operation, oneWay }) {
      const path = pattern.replaceAll("{operation}", () => operation);
      const file = oneWay && !existsSync(place.track(path)) ? EMPTY : place.read(path);
      try {
        return file && stubTarget(file);
      } catch (error) {
        return place.problem(`${place.resolve(path)} is not well-formed: ${(error as Error).message}`);
      }
    },
  };
}
