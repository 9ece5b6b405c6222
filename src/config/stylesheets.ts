/** Compiles the stylesheets of one load, each once however many routes use it. */
import { dirname } from "node:path";
import { suggest } from "../contract/suggest.js";
import { BUILT_IN_PARAMS } from "../gateway/params.js";
import { compile } from "../xslt/compile.js";
import { XsltError } from "../xslt/errors.js";
import type { CompileOptions, Stylesheet } from "../xslt/stylesheet.js";
import type { Place } from "./place.js";
import type { RouteSettings } from "./schema.js";

const CHAINS = ["request", "response", "fault"] as const;

export type Chains = Record<(typeof CHAINS)[number], Stylesheet[]>;

const COPY = `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="/"><xsl:copy-of select="node()"/></xsl:template>
</xsl:stylesheet>`;

export class Stylesheets {
  readonly compileOptions = new Map<Stylesheet, CompileOptions>();
  private readonly compiled = new Map<string, Promise<Stylesheet>>();
  private copier: Promise<Stylesheet> | undefined;

  constructor(
    private readonly root: Place,
    private readonly allowedFolders: readonly string[],
    private readonly tempDir: string,
  ) {}

  copy(): Promise<Stylesheet> {
    const { tempDir } = this;
    return (this.copier ??= compile(this.root.resolve("(copy).xsl"), { text: COPY, tempDir }));
  }

  /** `shared` says that the settings stand for many routes, whose stylesheets need not all use every parameter. */
  async of(route: RouteSettings, place: Place, shared: boolean): Promise<Chains> {
    const paths = CHAINS.flatMap((chain) => route[chain] ?? []);
    const further = [...this.allowedFolders, ...(route.allowedFolders ?? [])].map((folder) => place.resolve(folder));
    const allowedFolders = [...new Set([...paths.map((path) => dirname(place.resolve(path))), ...further])].sort();
    const chains: Chains = { request: [], response: [], fault: [] };
    for (const chain of CHAINS) {
      for (const [index, path] of (route[chain] ?? []).entries()) {
        const records = chain === "fault" ? undefined : route.records?.[chain]?.[index];
        const options = {
          tempDir: this.tempDir,
          allowedFolders,
          records,
          engine: route.engine,
          trusted: route.trusted,
        };
        const stylesheet = await this.compile(
          path,
          options,
          route[chain]!.length > 1 ? place.at(chain, index) : place.at(chain),
        );
        if (stylesheet !== undefined) chains[chain].push(stylesheet);
      }
    }
    const all = Object.values(chains).flat();
    if (all.length === paths.length && !shared) checkParams(route, all, place);
    return chains;
  }

  private async compile(path: string, options: CompileOptions, place: Place): Promise<Stylesheet | undefined> {
    if (place.read(path) === undefined) return undefined;
    const file = place.resolve(path);
    const key = JSON.stringify([file, options]);
    if (!this.compiled.has(key)) this.compiled.set(key, compile(file, options));
    try {
      const stylesheet = await this.compiled.get(key)!;
      this.compileOptions.set(stylesheet, options);
      for (const each of stylesheet.files) place.track(each);
      return stylesheet;
    } catch (cause) {
      if (!(cause instanceof XsltError)) return place.problem(`cannot compile ${file}: ${(cause as Error).message}`);
      const at = cause.at ?? { file, line: 1 };
      place.track(at.file);
      const message = `${cause.code}: ${cause.message}`;
      return place.report({ severity: "error", ...at, message, hint: cause.details.hint, cause });
    }
  }
}

/** A parameter that nothing declares or nothing sets is ignored, so a slip in its name would go unseen. */
function checkParams(route: RouteSettings, stylesheets: readonly Stylesheet[], place: Place): void {
  const declared = stylesheets.flatMap(({ params }) => params);
  for (const key of ["params", "headerParams", "pick"] as const) {
    for (const name of Object.keys(route[key] ?? {})) {
      if (!declared.includes(name))
        place.at(key, name).warn("no stylesheet of the route declares it", suggest(name, declared));
    }
  }
  for (const name of declared) {
    if (!name.startsWith("sluice.") || BUILT_IN_PARAMS.has(name)) continue;
    place.warn(
      `a stylesheet declares ${name}, which the gateway does not set`,
      suggest(name, [...BUILT_IN_PARAMS.keys()]),
    );
  }
}
