/** Every key of the config file. Descriptions become an editor's help. */
import { z } from "zod";
import { RESERVED_HEADERS } from "../gateway/http-headers.js";
import { isNCName } from "../xml/names.js";
import { routeContractKeys, serviceContractKeys } from "./contract.js";
import { databaseKinds, databaseRouteKeys } from "./database-keys.js";
import { capacitySchema, limitsSchema } from "./limits.js";
import { operationsKeys } from "./operations.js";
import { credentialKeys, securityKeys } from "./security.js";
import { count, duration, elementName, flag, oneOrMore, positiveDuration, text, wholeNumber } from "./values.js";

const path = z.string("expected a path").min(1, "expected a path");

const backendUrl = z
  .url({ protocol: /^https?$/, error: "expected an http or https URL", abort: true })
  .refine((url) => !new URL(url).username && !new URL(url).password, "put the name and password under `auth`");

/** What a route needs to know of an HTTP back end even when it is not called. */
export const dialectKeys = {
  soap: z
    .literal(["same", "1.1", "1.2", "none", 1.1, 1.2], 'expected same, "1.1", "1.2" or none')
    .transform((soap) => String(soap) as "same" | "1.1" | "1.2" | "none")
    .default("same")
    .describe("The SOAP version that it speaks: the client's, a fixed one, or none for plain XML."),
  attachments: flag.default(true).describe("False: it takes no multipart, so a call with attachments gets a fault."),
};

const httpSchema = z.strictObject({
  url: oneOrMore(backendUrl).describe("Its URL, or a list of URLs that serve alike."),
  ...dialectKeys,
  chunked: flag.default(true).describe("False: a large request is spooled to tempDir and sent with a Content-Length."),
  balance: z.enum(["round-robin", "least-busy", "failover"]).default("round-robin").describe("How a URL is chosen."),
  connections: count.default(1024).describe("The most connections to each URL. Further calls wait."),
  connectTimeout: positiveDuration.default(5000).describe("How long a connection may take to open."),
  keepAlive: duration.default(4000).describe("How long an idle connection is kept. 0s opens one for each call."),
  retries: wholeNumber(0).default(2).describe("Further attempts, for a request that never left or is idempotent."),
  breaker: z
    .strictObject({
      failures: count.default(5).describe("Failed calls in a row that open a URL's circuit."),
      cooldown: duration.default(2000).describe("The time between probes of a URL whose circuit is open."),
    })
    .prefault({}),
  tls: z
    .strictObject({
      ca: path.optional().describe("A PEM file of the authorities to trust, in place of the public ones."),
      cert: path.optional().describe("A PEM file with the gateway's client certificate."),
      key: path.optional().describe("A PEM file with its private key."),
      passphrase: text.optional().describe("The key's passphrase."),
      serverName: z.string().optional().describe("The name to ask for and to expect, in place of the URL's host."),
      verify: flag.default(true).describe("False accepts any certificate."),
    })
    .optional(),
  ...credentialKeys,
});

const backendSchema = z
  .strictObject({
    http: httpSchema.describe("A SOAP or plain XML service."),
    stub: z
      .strictObject({
        file: path.describe("An envelope, or a Body's content. {operation} is filled in for each route."),
      })
      .describe("Answers from a file."),
    ...databaseKinds,
  })
  .partial();

const headerName = z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, "expected the name of an HTTP header");

const headerRules = z
  .strictObject({
    set: z
      .record(
        headerName.refine((name) => !RESERVED_HEADERS.has(name.toLowerCase()), "this header cannot be set"),
        text.pipe(z.string().regex(/^[\t -~]*$/, "expected printable ASCII")),
      )
      .describe("Headers to add or replace."),
    drop: z.array(headerName).describe("Headers to remove."),
  })
  .partial();

const parameterName = elementName.refine(
  (name) => !name.startsWith("sluice."),
  "names that start so are the gateway's",
);

const namespaces = z
  .record(z.string().refine(isNCName, "expected a prefix"), z.string().min(1))
  .optional()
  .describe("Prefixes for the XPath expressions in the config.");

const stylesheets = oneOrMore(path).optional();

const routeSchema = z.strictObject({
  action: text.optional().describe("The SOAP action that selects this route."),
  element: elementName.optional().describe('The first element of the Body, as "{namespace}name".'),
  ...routeContractKeys,
  scope: z.enum(["body", "envelope"]).default("body").describe("What the stylesheets see and write."),
  request: stylesheets.describe("A stylesheet for the request, or a list to run in order."),
  response: stylesheets.describe("A stylesheet for the reply, or a list to run in order."),
  fault: stylesheets.describe("A stylesheet for the back end's faults, or a list to run in order."),
  params: z
    .record(parameterName, z.union([z.string(), z.number(), z.boolean()], "expected text, a number or a boolean"))
    .optional()
    .describe("Values for the stylesheets' parameters."),
  headerParams: z.record(parameterName, headerName).optional().describe("Parameters taken from HTTP request headers."),
  pick: z
    .record(parameterName, z.string().min(1))
    .optional()
    .describe("Parameters for the response and fault stylesheets, each an XPath on the request."),
  namespaces,
  records: z
    .strictObject({ request: oneOrMore(elementName), response: oneOrMore(elementName) })
    .partial()
    .optional()
    .describe("The repeated element that other fields come ahead of. A list has one for each stylesheet of a chain."),
  engine: z.enum(["auto", "native", "saxon"]).optional().describe('"native" refuses to fall back to SaxonJS.'),
  trusted: flag.optional().describe("Allows a SaxonJS stylesheet that could read outside the allowed folders."),
  allowedFolders: z.array(path).optional().describe("Further folders that its stylesheets may read."),
  backend: text.describe("A name under `backends`."),
  backendAction: text.optional().describe("The action sent to the back end. Default: the client's."),
  backendTo: z.string().optional().describe("The value that wsa:To gets on its way to the back end."),
  replyAction: z.string().optional().describe("The wsa:Action of a reply."),
  idempotent: flag.optional().describe("The request may be sent again even if it may have arrived."),
  understands: z.array(elementName).optional().describe("SOAP headers that count as understood."),
  roles: z.array(z.string().min(1)).optional().describe("SOAP roles, or actors, that the gateway plays besides next."),
  headers: z.strictObject({ request: headerRules, response: headerRules }).partial().optional(),
  limits: limitsSchema.optional(),
  examples: path.optional().describe("The folder of its example exchanges, in place of the usual one."),
  ...databaseRouteKeys,
  ...securityKeys,
});

const serviceSchema = z.strictObject({
  path: z
    .string()
    .regex(/^\/[!-"$->@-~]*$/, "expected a URL path that starts with / and has no query")
    .describe("The URL path that clients call."),
  ...serviceContractKeys,
  ...securityKeys,
  namespaces,
  limits: limitsSchema.optional(),
  routes: z.record(z.string(), routeSchema).describe('Routes by name. One named "*" takes every other call.'),
});

export const configSchema = z.strictObject({
  version: z.literal([1, "1"], "expected 1").default(1),
  ...operationsKeys,
  tempDir: path.optional().describe("The folder for spooling and caches. Default: the system's."),
  limits: limitsSchema.optional().describe("Defaults, which a service or a route may override."),
  capacity: capacitySchema.optional().describe("What one process carries before it answers 503."),
  namespaces,
  allowedFolders: z.array(path).optional().describe("Folders that stylesheets may read, besides those that hold them."),
  examples: path.default("../examples").describe("The folder of example exchanges, by service and route."),
  backends: z.record(z.string(), backendSchema).default({}).describe("Back ends by name, each of one kind."),
  services: z.record(z.string(), serviceSchema).default({}).describe("Services by name."),
});

export type Settings = z.output<typeof configSchema>;
export type BackendSettings = z.output<typeof backendSchema>;
export type HttpKeys = z.output<typeof httpSchema>;
export type ServiceSettings = z.output<typeof serviceSchema>;
export type RouteSettings = z.output<typeof routeSchema>;
