/** What the loader builds and the gateway runs. Nothing here changes once it is built. */
import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import type { Backend, Target } from "../backends/backend.js";
import type { QualifiedName } from "../soap/errors.js";
import type { SoapVersion } from "../soap/versions.js";
import type { XmlNode } from "../xml/nodes.js";
import type { XmlLimits } from "../xml/options.js";
import type { Stylesheet } from "../xslt/stylesheet.js";

/** Sizes are in bytes and times in milliseconds. */
export interface Limits extends XmlLimits {
  readonly bodySize: number;
  readonly retained: number;
  readonly holdBack: number;
  /** The envelope up to the Body's first element. */
  readonly headerSize: number;
  readonly parts: number;
  /** Attachments that come ahead of the root part. */
  readonly spool: number;
  readonly timeout: number;
  /** Bytes a second that a client must average while the gateway waits for it. */
  readonly minRate: number;
  readonly cpuTime: number;
}

export interface Plan {
  readonly services: readonly Service[];
  readonly backends: readonly Backend[];
  readonly limits: Limits;
  /** For the whole process: exchanges in flight, and input bytes held. */
  readonly capacity: { readonly exchanges: number; readonly retained: number };
  readonly tempDir: string;
}

export interface Service {
  readonly name: string;
  readonly path: string;
  readonly routes: readonly Route[];
  /** Answers a GET or HEAD, such as `?wsdl`. Undefined means that there is no such document. */
  readonly publish?: (request: IncomingMessage) => { contentType: string; body: Buffer | string } | undefined;
}

export interface Route {
  readonly name: string;
  readonly service: string;
  readonly action: string | undefined;
  readonly element: QualifiedName | undefined;
  readonly scope: "body" | "envelope";
  readonly request: readonly Stylesheet[];
  readonly response: readonly Stylesheet[];
  readonly fault: readonly Stylesheet[];
  readonly params: Readonly<Record<string, string | number | boolean>>;
  /** Parameter names, each with the lower-case HTTP header that gives its value. */
  readonly headerParams: readonly (readonly [param: string, header: string])[];
  readonly limits: Limits;
  readonly backend: Backend;
  readonly target: Target;
  readonly backendAction: string | undefined;
  /** Replaces the value of wsa:To. */
  readonly addressTo: string | undefined;
  /** Header blocks that count as understood, each as `{namespace}name`, and roles that the gateway plays. */
  readonly understands: ReadonlySet<string>;
  readonly roles: ReadonlySet<string>;
  readonly requestHeaders: HeaderRules;
  readonly responseHeaders: HeaderRules;
  readonly guard: Guard | undefined;
  readonly credentials: Credentials | undefined;
  readonly validateRequest: Validator | undefined;
  readonly validateResponse: Validator | undefined;
  /** The folder of its example exchanges. */
  readonly examples: string | undefined;
}

/** Names are in lower case. */
export interface HeaderRules {
  readonly set: Readonly<Record<string, string>>;
  readonly drop: ReadonlySet<string>;
}

/** Checks who is calling, before anything is sent on. */
export interface Guard {
  /** `blocks` are the SOAP Header's children. Throws a GatewayError to refuse. */
  check(headers: IncomingHttpHeaders, blocks: readonly XmlNode[], version: SoapVersion): Admission;
}

export interface Admission {
  readonly user: string;
  /** Header blocks that were processed: they count as understood, and are not passed on. */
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
  /**
   * Takes a whole well-formed envelope in UTF-8 (whatever its declaration says), as the client sent it or will get it.
   * Gives what is wrong with it, in words fit for the client, or undefined. Faults are not validated.
   */
  validate(envelope: Buffer, version: SoapVersion): Promise<string | undefined> | string | undefined;
}
