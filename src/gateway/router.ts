import { GatewayError } from "../soap/errors.js";
import { expandedName, type QualifiedName } from "../soap/names.js";
import type { Route } from "./model.js";

export const CATCH_ALL = "*";

const NO_ELEMENT: QualifiedName = { uri: "", local: "" };

function group(routes: Map<string, Route[]>, key: string | undefined, route: Route): void {
  if (key !== undefined) routes.set(key, [...(routes.get(key) ?? []), route]);
}

const takes = ({ element }: Route, { uri, local }: QualifiedName): boolean =>
  element?.local === local && element.uri === uri;

const shown = (text: string): string => JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}...` : text);

const describe = (element: QualifiedName): string =>
  element === NO_ELEMENT ? "an empty Body" : `the element ${shown(expandedName(element))}`;

/** Picks one service's route by a call's action and the first element of its Body. */
export class Router {
  private readonly byAction = new Map<string, Route[]>();
  private readonly byLocalName = new Map<string, Route[]>();
  private readonly catchAll: Route | undefined;

  constructor(routes: readonly Route[]) {
    for (const route of routes) {
      if (route.name === CATCH_ALL) this.catchAll = route;
      group(this.byAction, route.action, route);
      group(this.byLocalName, route.element?.local, route);
    }
  }

  /** An empty action is none. */
  find(action: string, element: QualifiedName = NO_ELEMENT): Route {
    const known = this.byAction.get(action);
    if (known !== undefined) {
      const route = known.find((each) => takes(each, element)) ?? known.find((each) => each.element === undefined);
      if (route !== undefined) return route;
      throw new GatewayError("ActionMismatch", `The action ${shown(action)} does not go with ${describe(element)}.`);
    }
    const candidates = this.byLocalName.get(element.local)?.filter((each) => takes(each, element)) ?? [];
    const route = candidates.find((each) => each.action === undefined);
    if (route !== undefined) return route;
    if (action === "" && candidates.length === 1) return candidates[0];
    if (action === "" && candidates.length > 1) {
      throw new GatewayError("NoRoute", `Several operations take ${describe(element)}, so the call needs an action.`);
    }
    if (this.catchAll !== undefined) return this.catchAll;
    const called = action === "" ? "without an action" : `with the action ${shown(action)}`;
    throw new GatewayError("NoRoute", `No operation takes ${describe(element)} ${called}.`);
  }
}
