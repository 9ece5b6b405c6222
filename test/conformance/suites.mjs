import * as xalan from "./xalan.mjs";
import * as xmlconf from "./xmlconf.mjs";
import * as xslt30 from "./xslt30.mjs";

/** Each lists its cases, and runs one to `{ status, reason, expected, actual }`. */
export const SUITES = { xmlconf, xalan, xslt30, "xalan-others": xalan };
