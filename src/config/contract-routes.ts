/** Turns `operation` and "*" into routes that have an action and an element. */
import type { Contract } from "../contract/contract.js";
import { type Operation, requestElement } from "../contract/operations.js";
import { suggest } from "../contract/suggest.js";
import type { BoundRoute, ContractRoute, ContractService, Report } from "./contract.js";

export type PlannedRoute<Route> = Omit<BoundRoute<Route>, "validation">;

const PLACEHOLDER = "{operation}";
const FILLED_KEYS = ["request", "response", "fault", "procedure"] as const;

const usesPlaceholder = (route: ContractRoute) =>
  FILLED_KEYS.some((key) => JSON.stringify(route[key] ?? "").includes(PLACEHOLDER));

function fill(value: unknown, name: string): unknown {
  if (typeof value === "string") return value.replaceAll(PLACEHOLDER, () => name);
  if (Array.isArray(value)) return value.map((item) => fill(item, name));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, fill(item, name)]));
}

function filled<Route extends ContractRoute>(route: Route, name: string): Route {
  const keys = FILLED_KEYS.filter((key) => route[key] !== undefined);
  return { ...route, ...Object.fromEntries(keys.map((key) => [key, fill(route[key], name)])) };
}

/** The route for one operation. An empty element, with no action, stands for an empty Body. */
function routeFor<Route extends ContractRoute>(route: Route, operation: Operation): Route {
  const action = route.action ?? operation.action;
  const element = route.element ?? (requestElement(operation) || (action ? undefined : ""));
  return { ...filled(route, operation.name), action, element };
}

const namesOf = (operation: Operation) => [...new Set([operation, ...operation.twins].map(({ name }) => name))];

function matches({ action, element }: ContractRoute, operation: Operation): boolean {
  const wanted = requestElement(operation);
  const sameElement = element === undefined || element === wanted || `{}${element}` === wanted;
  return action ? sameElement && action === operation.action : element !== undefined && sameElement;
}

export function routesOf<Route extends ContractRoute>(
  service: ContractService<Route>,
  contract: Contract | undefined,
  report: Report,
): PlannedRoute<Route>[] {
  const planned: PlannedRoute<Route>[] = [];
  const operations = contract?.operations ?? [];
  const covered = new Set<Operation>();
  const taken = new Set(Object.keys(service.routes));

  function add(key: string, route: Route, operation: Operation, wanted: string): void {
    let name = wanted;
    const isFree = () => (name === key ? !planned.some((one) => one.name === name) : !taken.has(name));
    for (let count = 2; !isFree(); count++) name = `${wanted}-${count}`;
    taken.add(name);
    covered.add(operation);
    planned.push({ name, key, route: routeFor(route, operation), operation });
  }

  for (const [key, route] of Object.entries(service.routes)) {
    const path = ["routes", key];
    if (key === "*" && contract) continue;
    if (route.operation !== undefined && contract) {
      const named = operations.filter((operation) => namesOf(operation).includes(route.operation!));
      // An action or an element picks among overloads, or else takes the place of the contract's own.
      const picked = named.filter((operation) => matches(route, operation));
      const overridden = route.action !== undefined || route.element !== undefined;
      for (const operation of overridden ? [...picked, ...named].slice(0, 1) : named) add(key, route, operation, key);
      if (named.length > 0) continue;
      const known = operations.flatMap(namesOf);
      const hint = suggest(route.operation, known) ?? `It has ${known.slice(0, 10).join(", ")}.`;
      report({ path: [...path, "operation"], message: `the WSDL has no operation "${route.operation}"`, hint });
    } else if (route.operation !== undefined || (usesPlaceholder(route) && !contract)) {
      // If the WSDL could not be read, that has been reported, and this follows from it.
      if (service.wsdl !== undefined) continue;
      const message = `${route.operation === undefined ? PLACEHOLDER : '"operation"'} needs a contract`;
      report({ path, message, hint: 'Give the service a "wsdl".' });
    } else {
      const matched = operations.filter((operation) => matches(route, operation));
      for (const operation of matched) covered.add(operation);
      const operation = matched.length === 1 ? matched[0] : undefined;
      planned.push({ name: key, key, route: operation ? filled(route, operation.name) : route, operation });
    }
  }

  const rest = service.routes["*"];
  if (rest === undefined || contract === undefined) return planned;
  if (rest.operation !== undefined || rest.action !== undefined || rest.element !== undefined) {
    const message = '"*" covers every other operation, so it takes no operation, action or element';
    report({ path: ["routes", "*"], message, hint: "Give the route another name." });
    return planned;
  }
  for (const operation of operations.filter((one) => !covered.has(one))) {
    add("*", rest, operation, operation.name);
    const names = namesOf(operation);
    if (names.length === 1 || !usesPlaceholder(rest)) continue;
    const message = `${names.join(" and ")} have the same action and element, so their calls all go to ${names[0]}`;
    report({ path: ["routes", "*"], message, warning: true });
  }
  return planned;
}
