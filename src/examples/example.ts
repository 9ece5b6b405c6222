/** An example: a folder with the four messages of one exchange. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { isNode, LineCounter, parseDocument } from "yaml";
import { z } from "zod";
import { keepSpellings } from "../config/read.js";
import { ContractError } from "../contract/problem.js";
import { suggest } from "../contract/suggest.js";
import type { Plan, Route, Service } from "../gateway/model.js";
import { decodeText } from "../xml/encodings.js";

export const FILES = {
  request: "request.xml",
  backendRequest: "backend-request.xml",
  backendResponse: "backend-response.xml",
  response: "response.xml",
  settings: "example.yaml",
} as const;

const headers = z.record(z.string(), z.coerce.string());
const status = z.int().min(200).max(599);

const settingsSchema = z.strictObject({
  action: z.string().optional(),
  headers: headers.optional(),
  user: z.string().optional(),
  backendStatus: status.optional(),
  backendError: z
    .strictObject({
      reason: z.string(),
      blame: z.enum(["Sender", "Receiver"]).optional(),
      subcode: z.strictObject({ uri: z.string(), local: z.string() }).optional(),
      detail: z.string().optional(),
    })
    .optional(),
  backendAction: z.string().optional(),
  status: status.optional(),
  ignore: z.array(z.string().regex(/^([^/@:[\s]+\/)*@?[^/@:[\s]+$/, "write local names, such as Order/@id")).optional(),
});

export type Settings = z.infer<typeof settingsSchema>;

export interface Example {
  /** As `service/route/folder`. */
  readonly name: string;
  readonly folder: string;
  readonly service: Service;
  readonly route: Route;
}

function foldersIn(folder: string): string[] {
  if (!existsSync(folder)) return [];
  const entries = readdirSync(folder, { withFileTypes: true });
  return entries
    .filter((entry) => !entry.isFile() && !entry.name.startsWith("."))
    .map(({ name }) => name)
    .sort();
}

export const findExamples = ({ services }: Plan): Example[] =>
  services.flatMap((service) =>
    service.routes.flatMap((route) =>
      foldersIn(route.examples).map((name) => ({
        name: `${service.name}/${route.name}/${name}`,
        folder: join(route.examples, name),
        service,
        route,
      })),
    ),
  );

/** Folders laid out as a route's examples that are no route's, as happens when a route or a service is renamed. */
export function strayFolders({ services }: Plan): string[] {
  const routes = services.flatMap((service) => service.routes);
  const usual = routes.filter(({ examples, service }) => basename(dirname(examples)) === service);
  const below = (folder: string) => foldersIn(folder).map((name) => join(folder, name));
  const hasExample = (folder: string) => below(folder).some((one) => existsSync(join(one, FILES.request)));
  const candidates = [...new Set(usual.map(({ examples }) => dirname(dirname(examples))))]
    .flatMap(below)
    .flatMap(below);
  return candidates.filter((folder) => !routes.some(({ examples }) => examples === folder) && hasExample(folder));
}

/** Undefined if the example has no such file. */
export function readPart({ folder }: Example, part: keyof typeof FILES): Buffer | undefined {
  const file = join(folder, FILES[part]);
  return existsSync(file) ? readFileSync(file) : undefined;
}

/** Throws a ContractError that gives the lines. */
export function readExampleSettings(example: Example): Settings {
  const file = join(example.folder, FILES.settings);
  const lineCounter = new LineCounter();
  const text = decodeText(readPart(example, "settings") ?? Buffer.alloc(0));
  const document = parseDocument(text, { lineCounter, prettyErrors: false });
  const at = (offset = 0) => ({ file, line: lineCounter.linePos(offset).line });
  if (document.errors.length > 0) {
    throw new ContractError(document.errors.map(({ message, pos }) => ({ message, at: at(pos[0]) })));
  }
  keepSpellings(document);
  const { data, error } = settingsSchema.safeParse(document.toJS() ?? {});
  if (data !== undefined) return data;
  throw new ContractError(
    error.issues.map((issue) => {
      const unknown = issue.code === "unrecognized_keys" ? issue.keys[0] : undefined;
      const path = [...issue.path, ...(unknown ? [unknown] : [])];
      const node = document.getIn(path, true);
      return {
        message: `${path.join(".")}: ${unknown ? "unknown key" : issue.message}`,
        hint: unknown && suggest(unknown, Object.keys(settingsSchema.shape)),
        at: at(isNode(node) ? node.range?.[0] : 0),
      };
    }),
  );
}
