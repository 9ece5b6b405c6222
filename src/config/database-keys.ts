/** The config keys of database back ends, and of the routes that call their procedures. */
import { z } from "zod";
import { ARGUMENT_TYPES } from "../backends/database/values.js";
import { count, duration, elementName, flag, positiveDuration, text, wholeNumber } from "./values.js";

const errorRule = z.strictObject({
  fault: z.enum(["Sender", "Receiver"]).describe("Who is to blame."),
  subcode: elementName.optional().describe("The fault's subcode: a local name, or {namespace}name."),
  reason: z.string().min(1).optional().describe("Shown to the client in place of the database's own text."),
});

const errors = z
  .record(
    z
      .string()
      .regex(/^([0-9A-Z]{5}|[0-9A-Z]{2}\*|\d+)$/, "must be an SQLSTATE, a class such as 23*, or an error number"),
    errorRule,
  )
  .describe("Faults for database errors, by SQLSTATE, class (23*) or error number.");

const tls = z
  .strictObject({
    ca: z.string().optional().describe("A PEM file of the authorities to trust, in place of the system's."),
    cert: z.string().optional().describe("A PEM file with the client certificate."),
    key: z.string().optional().describe("A PEM file with the client certificate's key."),
    serverName: z.string().optional().describe("The name that the server's certificate must carry."),
    verify: flag.default(true).describe("False accepts any certificate."),
  })
  .refine(({ cert, key }) => (cert === undefined) === (key === undefined), "cert and key go together");

function isDecodable(url: string): boolean {
  try {
    decodeURIComponent(url);
    return true;
  } catch {
    return false;
  }
}

function database(schemes: string[], parameters?: string[]) {
  // No message quotes the URL, which may hold a password.
  const url = z.string().superRefine((given, context) => {
    const parsed = URL.canParse(given) ? new URL(given) : undefined;
    if (parsed === undefined || !schemes.includes(parsed.protocol.slice(0, -1))) {
      context.addIssue(`must look like ${schemes[0]}://user@host:port/database, with special characters %-encoded`);
    } else if (!isDecodable(given)) {
      context.addIssue("has a % that starts no escape: write it as %25");
    } else if (parameters && [...parsed.searchParams.keys()].some((key) => !parameters.includes(key))) {
      context.addIssue(`takes no parameters but ${parameters.join(", ")}; TLS is set by the key "tls"`);
    }
  });
  return z
    .strictObject({
      url: url.describe(`${schemes[0]}://user:password@host:port/database`),
      password: text.optional().describe("Replaces the URL's password, and needs no %-encoding."),
      passwordFile: z.string().optional().describe("A file that holds the password."),
      tls: z.union([flag, tls]).optional().describe("Encrypts the connection and checks the certificate."),
      connectTimeout: positiveDuration.prefault("5s").describe("The longest that opening a connection may take."),
      pool: z
        .strictObject({
          size: count.default(10).describe("The most connections."),
          queue: wholeNumber(0).default(100).describe("The most calls that may wait for a connection."),
          wait: duration.prefault("10s").describe("The longest that a call waits for a connection."),
          idle: duration.prefault("60s").describe("An unused connection is closed after this long."),
        })
        .prefault({}),
      errors: errors.optional(),
    })
    .refine(
      ({ password, passwordFile }) => password === undefined || passwordFile === undefined,
      "give password or passwordFile, not both",
    );
}

/** The kinds of database back end. */
export const databaseKinds = {
  postgres: database(["postgres", "postgresql"]).describe("PostgreSQL functions and procedures."),
  mysql: database(["mysql", "mariadb"], ["socketPath"]).describe("MySQL or MariaDB routines."),
  sqlserver: database(["sqlserver", "mssql"], ["instance", "domain"]).describe("SQL Server procedures."),
};

const argument = z.union([
  z
    .string()
    .min(1)
    .transform((select) => ({ select, type: "string" as const })),
  z
    .strictObject({
      select: z.string().min(1).optional().describe("An XPath into the transformed request."),
      type: z.enum(ARGUMENT_TYPES).default("string"),
    })
    .refine(({ select, type }) => select !== undefined || type === "xml", 'needs "select", unless its type is xml'),
]);

/** The keys of a route whose back end is a database. */
export const databaseRouteKeys = {
  procedure: z.string().optional().describe("The function or procedure to call: name, or schema.name."),
  arguments: z
    .record(z.string().min(1), argument)
    .optional()
    .describe("Arguments by name, each an XPath or {select, type}. Without it, the request is the one argument."),
  result: z
    .strictObject({
      out: z.string().min(1).optional().describe("The OUT parameter that holds the result."),
      wrap: elementName.optional().describe("An element to put around the result: a local name, or {namespace}name."),
    })
    .optional(),
  transaction: flag.optional().describe("False for a procedure that manages its own transactions."),
  errors: errors.optional(),
};

export type DatabaseSettings = z.output<ReturnType<typeof database>>;
export type ProcedureSettings = z.output<z.ZodObject<typeof databaseRouteKeys>>;
