/** Everything that generated code may call by name. */
export { TreeBuilder } from "../../xml/builder.js";
export { firstChild, PENDING, stringValue, XmlNode } from "../../xml/nodes.js";
export { compareOrder, inDocumentOrder } from "../../xml/order.js";
export { analyzeString } from "../functions/regex.js";
export { arithmetic, unary } from "../values/arithmetic.js";
export { cast, castable } from "../values/cast.js";
export { generalCompare, valueCompare } from "../values/compare.js";
export { compatNumber, compatString, doubleString } from "../values/numbers.js";
export {
  atomize,
  compatItemNumber,
  compatItemString,
  convert,
  effectiveBoolean,
  itemString,
  matchesNodeTest,
  matchesType,
} from "../values/sequences.js";
export { firstNamespace, following, isChild, nextDescendant, nextNonText, preceding } from "./axes.js";
export * from "./construction.js";
export * from "./copying.js";
export { Cursor, List } from "./cursor.js";
export { catchable, caught, message } from "./diagnostics.js";
export { draft } from "./draft.js";
export { Grouper } from "./grouping.js";
export * from "./keys.js";
export { piTarget } from "./names.js";
export * from "./numbering.js";
export { nodeDouble, nodeEquals, nodeNumber, nodeSubstring } from "./ranges.js";
export * from "./routines.js";
export { nextRule, recoverInPattern, withTunnel } from "./rules.js";
export * from "./sequences.js";
export { sorted, sortKey } from "./sorting.js";
export { totalAt } from "./totals.js";
