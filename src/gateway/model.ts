/** What the loader builds and the gateway runs. Nothing here changes once it is built. */
import type { IncomingMessage } from "node:http";
import type { Backend, Target } from "../backends/backend.js";
import type { Contract } from "../contract/contract.js";
import type { Operation } from "../contract/operations.js";
import type { QualifiedName } from "../soap/names.js";
import type { Part } from "../soap/roles.js";
import type { MessageLimits } from "../soap/stage.js";
import type { SoapVersion } from "../soap/versions.js";
import type { XmlNode } from "../xml/nodes.js";
import type { Picks } from "../xslt/pick.js";
import type { Stylesheet } from "../xslt/stylesheet.js";

/** Sizes are in bytes and times in milliseconds. */
export interface Limits extends MessageLimits {
  readonly holdBack: number;
  readonly timeout: number;
  /** Bytes a second that a client must average, once the gateway has spent `grace` waiting for it. */
  readonly minRate: number;
  readonly grace: number;
  readonly cpuTime: number;
}

export interface Plan {
  readonly services: readonly Service[];
  readonly backends: readonly Backend[];
  readonly limits: Limits;
  /** For the whole process: exchanges in flight, and input bytes held. */
  readonly capacity: { readonly exchanges: number; readonly retained: number };
  readonly tempDir: string;
  /** Frees what is the plan's alone. Back ends are not: the next plan may share them. */
  close(): Promise<void>;
}

export interface Service {
  readonly name: string;
  readonly path: string;
  readonly routes: readonly Route[];
  /** The most that any of its routes allows, which holds until the route is known. */
  readonly limits: Limits;
  readonly publicUrl: string | undefined;
  readonly contract: Contract | undefined;
}

export interface Route extends Part {
  readonly name: string;
  readonly service: string;
  readonly action: string | undefined;
  /** An empty local name stands for an empty Body. */
  readonly element: QualifiedName | undefined;
  readonly operation: Operation | undefined;
  /** The contract gives its operation no reply. */
  readonly oneWay: boolean;
  readonly scope: "body" | "envelope";
  readonly request: readonly Stylesheet[];
  readonly response: readonly Stylesheet[];
  readonly fault: readonly Stylesheet[];
  readonly params: Readonly<Record<string, string | number | boolean>>;
  /** Parameter names, each with the lower-case HTTP header that gives its value. */
  readonly headerParams: readonly (readonly [param: string, header: string])[];
  /** Values read from the request, for the response and fault stylesheets. */
  readonly picks: Picks | undefined;
  /** Copies its document. Unlike the bytes themselves, a copy keeps its namespaces wherever it is put. */
  readonly copy: Stylesheet;
  readonly limits: Limits;
  readonly backend: Backend;
  readonly target: Target;
  readonly backendAction: string | undefined;
  /** The wsa:Action of a reply. */
  readonly replyAction: string | undefined;
  /** Replaces the value of wsa:To. */
  readonly backendTo: string | undefined;
  readonly requestHeaders: HeaderRules;
  readonly responseHeaders: HeaderRules;
  readonly guard: Guard | undefined;
  readonly credentials: Credentials | undefined;
  readonly validateRequest: Validator | undefined;
  readonly validateResponse: Validator | undefined;
  /** The folder of its example exchanges. */
  readonly examples: string;
}

/** Names are in lower case. */
export interface HeaderRules {
  readonly set: Readonly<Record<string, string>>;
  readonly drop: ReadonlySet<string>;
}

/** Checks who is calling, before anything is sent on. */
export interface Guard {
  /** `blocks` are the SOAP Header's children. Throws a GatewayError to refuse. */
  check(request: IncomingMessage, blocks: readonly XmlNode[], version: SoapVersion): Admission | Promise<Admission>;
}

export interface Admission {
  readonly user: string;
  /** Header blocks that were processed, and those of them that are not passed on. */
  readonly understood: readonly XmlNode[];
  readonly blocks?: readonly XmlNode[];
  /** The Authorization header was meant for the gateway, and is not passed on. */
  readonly authorization?: boolean;
}

/** What the gateway adds to a request to say who it is. */
export interface Credentials {
  readonly authorization?: string;
  /** A well-formed header block that declares its own namespaces, made afresh for each request. */
  headerBlock?(version: SoapVersion): string;
}

export interface Validator {
  /** False only reports. */
  readonly enforce: boolean;
  /** Takes a whole envelope in UTF-8. Gives what is wrong with it, in words fit for the client, or undefined. */
  validate(envelope: Buffer, attachments: boolean, isWanted: () => boolean): Promise<string | undefined>;
}
