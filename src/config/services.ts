/** Builds services and their routes. */
import { join } from "node:path";
import { describeViolations } from "../contract/validation/violation.js";
import type { Guard, HeaderRules, Limits, Route, Service, Validator } from "../gateway/model.js";
import { CATCH_ALL } from "../gateway/router.js";
import { expandedName } from "../soap/names.js";
import { XsltError } from "../xslt/errors.js";
import { compilePicks } from "../xslt/pick.js";
import type { Backends } from "./backends.js";
import { type BoundRoute, bindContract } from "./contract.js";
import type { Check } from "./contract-checks.js";
import { loosest } from "./limits.js";
import type { Place } from "./place.js";
import type { RouteSettings, ServiceSettings, Settings } from "./schema.js";
import { loadGuard } from "./security.js";
import type { Stylesheets } from "./stylesheets.js";
import { splitName } from "./values.js";

/** What all services share. */
export interface Surroundings {
  readonly settings: Settings;
  readonly limits: Limits;
  readonly backends: Backends;
  readonly stylesheets: Stylesheets;
  /** Takes what must be freed with the plan. */
  readonly closers: (() => Promise<void>)[];
}

interface Parent {
  readonly name: string;
  readonly settings: ServiceSettings;
  readonly limits: Limits;
  readonly guard: Guard | undefined;
}

export async function loadService(name: string, place: Place, around: Surroundings): Promise<Service> {
  const settings = around.settings.services[name];
  const bound = await bindContract(settings, place.resolve("."), ({ path, message, hint, at, unread, warning }) => {
    if (unread !== undefined) place.track(unread);
    if (at !== undefined) {
      place.track(at.file);
      place.report({ severity: warning ? "warning" : "error", ...at, message, hint });
    } else if (warning) place.at(...path).warn(message, hint);
    else place.at(...path).problem(message, hint);
  });
  around.closers.push(bound.close);
  for (const file of bound.files) place.track(file);
  if (Object.keys(settings.routes).length === 0) place.at("routes").problem("expected at least one route");
  checkSelectors(bound.routes, place.at("routes"));

  const parent = {
    name,
    settings,
    limits: { ...around.limits, ...settings.limits },
    guard: loadGuard(settings, place),
  };
  const routes: Route[] = [];
  for (const each of bound.routes) {
    const route = await loadRoute(each, parent, place.at("routes", each.key), around);
    if (route !== undefined) routes.push(route);
  }
  return {
    name,
    path: settings.path,
    routes,
    limits: routes.length === 0 ? parent.limits : loosest(routes.map(({ limits }) => limits)),
    publicUrl: settings.publicUrl,
    contract: bound.contract,
  };
}

function elementOf({ element }: RouteSettings) {
  return element === undefined ? undefined : (splitName(element) ?? { uri: "", local: "" });
}

function checkSelectors(routes: readonly BoundRoute<RouteSettings>[], place: Place): void {
  const seen = new Map<string, string>();
  for (const { name, key, route } of routes) {
    const action = route.action || undefined;
    const element = elementOf(route);
    if (action === undefined && element === undefined) {
      const hint = 'Give it `action`, `element` or `operation`, or name it "*" to take every other call.';
      if (name !== CATCH_ALL && route.operation === undefined)
        place.at(key).problem("nothing selects this route", hint);
      continue;
    }
    if (name === CATCH_ALL) place.at(key).problem("this route takes every other call, so it has no action or element");
    const selector = JSON.stringify([action, element]);
    const twin = seen.get(selector);
    const hint = "Give them different actions or elements.";
    if (twin !== undefined) place.at(key).problem(`a call to "${name}" cannot be told from one to "${twin}"`, hint);
    seen.set(selector, twin ?? name);
  }
}

async function loadRoute(bound: BoundRoute<RouteSettings>, service: Parent, place: Place, around: Surroundings) {
  const { name, route: settings, operation, validation } = bound;
  const limits = { ...service.limits, ...settings.limits };
  const namespaces = { ...around.settings.namespaces, ...service.settings.namespaces, ...settings.namespaces };
  const oneWay = operation !== undefined && operation.output === undefined;
  const chains = await around.stylesheets.of(settings, place, bound.key !== name);
  const picks = await loadPicks(settings.pick, namespaces, place.at("pick"));
  const guard = settings.auth === undefined ? service.guard : loadGuard(settings, place);
  const binding = await around.backends.bind(
    { settings, operation: operation?.name ?? name, oneWay, limits, namespaces },
    place,
  );
  if (binding === undefined) return undefined;
  const examples = settings.examples?.replaceAll("{operation}", () => name);
  return {
    name,
    service: service.name,
    action: settings.action || undefined,
    element: elementOf(settings),
    operation,
    oneWay,
    scope: settings.scope,
    ...chains,
    params: settings.params ?? {},
    headerParams: Object.entries(settings.headerParams ?? {}).map(([param, header]) => [param, header.toLowerCase()]),
    picks,
    copy: await around.stylesheets.copy(),
    limits,
    ...binding,
    backendAction: settings.backendAction?.replaceAll("{operation}", () => operation?.name ?? name),
    replyAction: settings.replyAction,
    backendTo: settings.backendTo,
    understands: new Set(settings.understands?.map((each) => expandedName(splitName(each)!))),
    roles: new Set(settings.roles),
    requestHeaders: headerRules(settings.headers?.request),
    responseHeaders: headerRules(settings.headers?.response),
    guard,
    validateRequest: validatorOf(validation.request),
    validateResponse: validatorOf(validation.response),
    examples: place.resolve(examples ?? join(around.settings.examples, service.name, name === CATCH_ALL ? "_" : name)),
  } satisfies Route;
}

async function loadPicks(xpaths: Record<string, string> | undefined, namespaces: Record<string, string>, place: Place) {
  if (xpaths === undefined || Object.keys(xpaths).length === 0) return undefined;
  try {
    return await compilePicks(xpaths, namespaces, place.location);
  } catch (error) {
    if (!(error instanceof XsltError)) throw error;
    const hint = error.code === "XPST0081" ? "Declare the prefix under `namespaces`." : error.details.hint;
    return place.problem(`${error.code}: ${error.message}`, hint);
  }
}

function headerRules({ set = {}, drop = [] }: { set?: Record<string, string>; drop?: string[] } = {}): HeaderRules {
  return {
    set: Object.fromEntries(Object.entries(set).map(([name, value]) => [name.toLowerCase(), value])),
    drop: new Set(drop.map((name) => name.toLowerCase())),
  };
}

function validatorOf(check: Check | undefined): Validator | undefined {
  return (
    check && {
      enforce: check.enforce,
      validate: async (...message) => describeViolations(await check.run(...message)) || undefined,
    }
  );
}
