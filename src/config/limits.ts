import { getHeapStatistics } from "node:v8";
import { z } from "zod";
import type { Limits, Plan } from "../gateway/model.js";
import { DEFAULT_XML_LIMITS } from "../xml/options.js";
import { count, positiveDuration, positiveSize, size } from "./values.js";

const KiB = 1024;
const MiB = 1024 * KiB;

export const DEFAULT_LIMITS: Limits = {
  ...DEFAULT_XML_LIMITS,
  bodySize: 2048 * MiB,
  retained: 32 * MiB,
  holdBack: 256 * KiB,
  headerSize: MiB,
  parts: 1000,
  spool: 128 * MiB,
  inflation: 500,
  timeout: 60_000,
  minRate: 240,
  grace: 60_000,
  cpuTime: 1000,
};

export const limitsSchema = z
  .strictObject({
    bodySize: positiveSize.describe("The largest message, after decompression. Default: 2GiB."),
    retained: positiveSize.describe("The most input bytes of one message held at once. Default: 32MiB."),
    holdBack: size.describe("Output up to this size is sent whole, or becomes a clean fault. Default: 256KiB."),
    headerSize: positiveSize.describe("The envelope up to the Body's first element. Default: 1MiB."),
    depth: count.describe("Elements open at once. Default: 256."),
    attributes: count.describe("Attributes on one element. Default: 1024."),
    nameLength: count.describe("Bytes in one name. Default: 1024."),
    namespaces: count.describe("Namespace declarations in scope at once. Default: 1024."),
    markup: positiveSize.describe("One tag, comment or processing instruction. Default: 16MiB."),
    parts: count.describe("Parts of a multipart message. Default: 1000."),
    spool: size.describe("Attachments ahead of the root part, which wait in tempDir. Default: 128MiB."),
    inflation: count.describe("Bytes out for each compressed byte in, past the first 32MiB. Default: 500."),
    timeout: positiveDuration.describe("The longest wait without progress. Default: 60s."),
    minRate: size.describe("Bytes a second that a client must average; 0 for no minimum. Default: 240."),
    grace: positiveDuration.describe("Time spent waiting for a client before minRate applies. Default: 60s."),
    cpuTime: positiveDuration.describe("How long a stylesheet may compute without reading more input. Default: 1s."),
  })
  .partial();

/** The most that any of them allows. */
export function loosest(all: readonly Limits[]): Limits {
  const keys = Object.keys(DEFAULT_LIMITS) as (keyof Limits)[];
  const entries = keys.map((key) => [key, Math[key === "minRate" ? "min" : "max"](...all.map((each) => each[key]))]);
  return Object.fromEntries(entries);
}

export const capacitySchema = z
  .strictObject({
    exchanges: count.describe("Exchanges in flight. Default: 2048."),
    retained: positiveSize.describe("Input bytes held by all exchanges. The default follows the process's memory."),
  })
  .partial();

/** As a tree, a held byte measures 7 bytes in typical orders and 17 in tiny elements. The rest is for output and garbage. */
const COST_OF_HELD_BYTE = 24;

/** The default always has room for one message at its own limit. */
export function capacityOf(settings: z.output<typeof capacitySchema> | undefined, limits: Limits): Plan["capacity"] {
  const memory = Math.min(getHeapStatistics().heap_size_limit, process.constrainedMemory() || Number.POSITIVE_INFINITY);
  const retained = Math.max(Math.floor(memory / COST_OF_HELD_BYTE), 2 * limits.retained);
  return { exchanges: 2048, retained, ...settings };
}
