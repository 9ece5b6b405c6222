/** The part of metrics that needs prom-client: the process's own figures, adding workers up, and the text format. */
import { AggregatorRegistry, collectDefaultMetrics, Registry } from "prom-client";
import { type Family, PREFIX } from "./families.js";

export const METRICS_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

/** Starts measuring the process, and gives a function that reads the figures. */
export function measureProcess(): () => Promise<Family[]> {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry, prefix: PREFIX, eventLoopMonitoringPrecision: 20 });
  // These gauges are named like counters, which promtool refuses. Each has a twin without the suffix.
  for (const name of ["handles", "requests", "resources"]) {
    registry.removeSingleMetric(`${PREFIX}nodejs_active_${name}_total`);
  }
  return async () => (await registry.getMetricsAsJSON()) as unknown as Family[];
}

/** The text for a scrape, from the families of one or more processes. */
export const exposition = (processes: Family[][]): Promise<string> => AggregatorRegistry.aggregate(processes).metrics();

export async function addUp(processes: Family[][]): Promise<Family[]> {
  return (await AggregatorRegistry.aggregate(processes).getMetricsAsJSON()) as unknown as Family[];
}
