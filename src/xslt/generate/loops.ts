/** xsl:for-each and its relatives. The resumable forms hand the runtime a source of items, and the body in both forms. */
import { NO_SIZE } from "../analyze/focus-use.js";
import type { Focus, Instruction, InstructionOf } from "../ir.js";
import { type Code, js } from "./code.js";
import { eachInFocus } from "./expressions.js";
import { instructions } from "./instructions.js";
import { boxed } from "./items.js";
import { matches, sortedBy } from "./ordering.js";
import { routeStart, routeTests } from "./totals.js";
import type { Unit } from "./unit.js";
import { all, each, eachOf, optionalString, string } from "./values.js";
import { type Held, liveDuring, settled } from "./waiting.js";

/** Runs `body` for each item that the instruction selects, as the items arrive if its path allows. */
export function streamed(
  unit: Unit,
  instruction: Instruction,
  body: Code,
  tail: boolean,
  held?: readonly Held[],
): void {
  const { select, route, item } = unit.analysis.liveness.loops.get(instruction)!;
  const source =
    route === null
      ? js`new List(${settled(unit, instruction, [select], () => all(unit, select))}, ${unit.constant(item)})`
      : js`new Cursor(R, ${settled(unit, instruction, [route.start], () => routeStart(unit, route))}, ${unit.constant(route)}, ${routeTests(unit, route)})`;
  unit.emit(
    js`${tail ? js`return` : js`yield`} loop(M, ${source}, ${body}, ${liveDuring(unit, instruction, held)}, ${tail});`,
  );
}

/** `bind` is given what the loop's source gave, and returns the context item. */
function bothForms(unit: Unit, focus: Focus, bind: (given: Code) => Code, generate: () => void): Code {
  const params = [unit.fresh("item"), unit.fresh("position"), unit.fresh("size")];
  const body = () => {
    unit.loops++;
    unit.bind(focus, bind(params[0]), params[1], params[2]);
    generate();
    unit.loops--;
  };
  const plain = unit.inFrame({ focus }, () => unit.closure(params, body));
  const resume = unit.inFrame({ focus }, () => unit.capture(body));
  const sizeUse = unit.analysis.sizeUses.get(focus) ?? NO_SIZE;
  return js`{ sizeUse: ${sizeUse}, plain: ${plain}, *resume(${params}) {\n${resume}\n} }`;
}

export function forEach(unit: Unit, instruction: InstructionOf<"forEach">, tail: boolean): void {
  const { select, focus, body } = instruction;
  if (!unit.frame.resumable) {
    eachInFocus(unit, select, focus, () => unit.inFrame({ focus }, () => instructions(unit, body)));
    return;
  }
  const unboxed = (item: Code) =>
    unit.analysis.types.ofDeclared(focus).item === "int" ? unit.copy(js`Number(${item})`) : item;
  streamed(
    unit,
    instruction,
    bothForms(unit, focus, unboxed, () => instructions(unit, body)),
    tail,
  );
}

/** A loop over things that were all found beforehand. */
function overAll(
  unit: Unit,
  instruction: InstructionOf<"forEachGroup" | "analyzeString">,
  things: Code,
  bind: (thing: Code) => Code,
  generate: (thing: Code) => void,
): void {
  const { focus } = instruction;
  if (!unit.frame.resumable) {
    eachOf(unit, things, (thing, position, size) => {
      unit.spend();
      unit.bind(focus, bind(thing), position, size);
      unit.inFrame({ focus }, () => generate(thing));
    });
    return;
  }
  let current = things;
  const body = bothForms(
    unit,
    focus,
    (index) => bind((current = unit.copy(js`${things}[${index}]`))),
    () => generate(current),
  );
  const { item } = unit.analysis.liveness.loops.get(instruction)!;
  const held: Held[] = instruction.kind === "forEachGroup" ? [[item, js`${things}.map((group) => group.items)`]] : [];
  unit.emit(
    js`yield loop(M, new List([...${things}.keys()], ${unit.constant(item)}), ${body}, ${liveDuring(unit, instruction, held)}, false);`,
  );
}

export function forEachGroup(unit: Unit, instruction: InstructionOf<"forEachGroup">): void {
  const { select, by, sorts, group, groupingKey, body } = instruction;
  const unboxed = (focus: Focus, item: Code) =>
    unit.hold(unit.analysis.types.ofDeclared(focus).item === "int" ? js`Number(${item})` : item);
  const bind = (thing: Code) => {
    unit.bind(group, unit.copy(js`${thing}.items`));
    unit.bind(groupingKey, unit.copy(js`${thing}.key`));
    return unit.copy(js`${thing}.items[0]`);
  };
  const groups = settled(unit, instruction, null, () => {
    const grouper = unit.copy(js`new Grouper(${optionalString(unit, instruction.collation)})`);
    eachOf(unit, all(unit, select), (item, position, size) => {
      unit.spend();
      if ("patterns" in by) {
        const matched = unit.variable(js`false`);
        unit.block(js`if (${item} instanceof XmlNode)`, () =>
          unit.emit(js`${matched} = ${matches(unit, item, by.patterns)};`),
        );
        unit.emit(js`${grouper}.bounded(${item}, ${by.kind === "starting" ? [matched, false] : [false, matched]});`);
        return;
      }
      unit.bind(by.focus, unboxed(by.focus, item), position, size);
      if (by.kind === "adjacent") unit.emit(js`${grouper}.adjacent(${item}, ${all(unit, by.key)});`);
      else each(unit, by.key, (key) => unit.emit(js`${grouper}.by(${item}, ${position}, ${boxed(key)});`));
    });
    const found = unit.copy(js`${grouper}.groups`);
    return sorts.length === 0 ? found : sortedBy(unit, found, sorts, bind);
  });
  overAll(
    unit,
    instruction,
    groups,
    (thing) => unboxed(instruction.focus, bind(thing)),
    () => instructions(unit, body),
  );
}

export function analyzeString(unit: Unit, instruction: InstructionOf<"analyzeString">): void {
  const { select, regex, flags, groups, matching, nonMatching } = instruction;
  const pieces = settled(
    unit,
    instruction,
    [select, regex, flags],
    () => js`analyzeString(${[select, regex, flags].map((part) => unit.hold(string(unit, part)))})`,
  );
  const bind = (piece: Code) => {
    unit.bind(groups, unit.copy(js`${piece}.groups ?? NONE`));
    return unit.copy(js`${piece}.text`);
  };
  overAll(unit, instruction, pieces, bind, (piece) => {
    unit.block(js`if (${piece}.groups !== null)`, () => instructions(unit, matching));
    unit.block(js`else`, () => instructions(unit, nonMatching));
  });
}
