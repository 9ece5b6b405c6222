/** The resumable forms of loops and calls. Generated code supplies both forms of their bodies. */
import { TreeBuilder } from "../../xml/builder.js";
import { LARGE, OPEN, PENDING, XmlNode } from "../../xml/nodes.js";
import type { Receiver } from "../../xml/receiver.js";
import { LOOKS_AHEAD, NO_SIZE } from "../analyze/focus-use.js";
import type { Item } from "../values/items.js";
import type { CompiledMode, CompiledRule, Params, Routine, Signal, Tunnel } from "./compiled.js";
import type { Source } from "./cursor.js";
import { isStackOverflow, type Live, type Machine, type Plain } from "./machine.js";
import { findRule } from "./rules.js";
import { toNode } from "./sequences.js";

export interface Body {
  readonly sizeUse: number;
  readonly plain: Plain;
  /** Gives the routine to run, or does the work itself. */
  readonly resume: (item: Item, position: number, size: number) => Routine;
}

/** A body that depends on the item. `plain` works for any item, if no body needs the size. */
interface Choice extends Omit<Body, "resume"> {
  readonly choose: (item: Item) => Body;
}

const isSmall = (item: Item | undefined): boolean => !(item instanceof XmlNode && item.flags & (OPEN | LARGE));

/** With `tail`, nothing follows the loop in its routine, so its last item's routine can take its place. */
export function* loop(machine: Machine, source: Source, body: Body | Choice, live: Live, tail: boolean): Routine {
  const { context, holds } = machine;
  const { site } = context;
  holds.push(live, source);
  for (let position = 1; ; position++) {
    let item: Item | undefined;
    for (;;) {
      try {
        item = source.next();
        break;
      } catch (error) {
        context.retract(error);
      }
      yield "wait";
      context.site = site;
    }
    if (item === undefined) break;
    context.commit();
    machine.progress++;
    if (position > 2 && item instanceof XmlNode && item.flags & OPEN) {
      // Among many, it is most likely a small record that a chunk's end has cut, and that the next chunk completes.
      holds.push([source.demand, item]);
      yield "wait";
      holds.pop();
      context.site = site;
    }
    const sizeless = body.sizeUse === NO_SIZE;
    if (!(sizeless && isSmall(item) && machine.attempt(site, body.plain, item, position, position))) {
      const current = [source.demand, item];
      const chosen = "choose" in body ? yield* machine.evaluate(() => body.choose(item), current) : body;
      const most = chosen.sizeUse === NO_SIZE ? 0 : chosen.sizeUse === LOOKS_AHEAD ? 1 : Infinity;
      const size = most === 0 ? position : position + (yield* machine.evaluate(() => source.ahead(most), current));
      if (sizeless || !isSmall(item) || !machine.attempt(site, chosen.plain, item, position, size)) {
        const routine = chosen.resume(item, position, size);
        if (tail && source.isSpent) {
          holds.length -= 2;
          return routine;
        }
        yield routine;
      }
    }
    context.site = site;
    if (machine.mustPause) yield "pause";
  }
  holds.length -= 2;
  return undefined;
}

/** The body of xsl:apply-templates. */
export function applying(machine: Machine, mode: CompiledMode, out: Receiver, tunnel: Tunnel, params: Params): Choice {
  const { context } = machine;
  return {
    sizeUse: mode.sizeUse,
    plain: (item, position, size) =>
      mode.plain(context, out, toNode(item, "XTTE0520"), position, size, tunnel, null, params),
    choose: (item) => ruleBody(machine, findRule(context, mode, toNode(item, "XTTE0520")), out, tunnel, params),
  };
}

export function ruleBody(
  { context }: Machine,
  rule: CompiledRule,
  out: Receiver,
  tunnel: Tunnel,
  params: Params,
): Body {
  const { sizeUse, plain, resume } = rule.template;
  return {
    sizeUse,
    plain: (item, position, size) => plain(context, out, item, position, size, tunnel, rule, params),
    resume: (item, position, size) => resume(context, out, item, position, size, tunnel, rule, params),
  };
}

export function* call(
  machine: Machine,
  body: Omit<Body, "sizeUse">,
  item: Item,
  position: number,
  size: number,
  live: Live,
  tail: boolean,
): Routine {
  if (isSmall(item) && machine.attempt(machine.context.site, body.plain, item, position, size)) return undefined;
  const routine = body.resume(item, position, size);
  if (tail) return routine;
  machine.holds.push(live);
  yield routine;
  machine.holds.pop();
  return undefined;
}

/**
 * A temporary tree whose content calls templates. It is built by plain code, unless that recurses too deeply for
 * JavaScript. The resumable form then runs with all of the input to hand, since nothing is known of what it reads when.
 */
export function* build(
  machine: Machine,
  plain: (out: Receiver) => void,
  resume: (out: Receiver) => Routine,
  live: Live,
): Generator<Routine | Signal, XmlNode, undefined> {
  const { input } = machine.context;
  if (!machine.isDeep) {
    try {
      return yield* machine.evaluate(() => {
        const builder = new TreeBuilder();
        plain(builder);
        return builder.finish();
      }, live);
    } catch (error) {
      if (!isStackOverflow(error)) throw error;
      machine.overflowed();
    }
  }
  yield* machine.evaluate(() => {
    if (input !== undefined && input.flags & OPEN) throw PENDING;
  }, live);
  const builder = new TreeBuilder();
  yield resume(builder);
  return builder.finish();
}
