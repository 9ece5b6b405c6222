/** Metrics as plain data, which can cross between processes and be added up. */

export type Labels = Record<string, string | number>;

export interface Sample {
  readonly labels: Labels;
  readonly value: number;
  /** Which of a histogram's series this belongs to. */
  readonly suffix?: "_bucket" | "_sum" | "_count";
}

/** The shape of prom-client's `getMetricsAsJSON`. */
export interface Family {
  readonly name: string;
  readonly help: string;
  readonly type: "counter" | "gauge" | "histogram";
  /** How the figures of several workers become one. */
  readonly aggregator: "sum" | "min" | "max" | "first" | "average" | "omit";
  readonly values: readonly { readonly labels: Labels; readonly value: number; readonly metricName?: string }[];
}

export const PREFIX = "sluice_";

export function family(
  type: Family["type"],
  shortName: string,
  help: string,
  samples: number | readonly Sample[],
  aggregator: Family["aggregator"] = "sum",
): Family {
  const name = PREFIX + shortName;
  const values =
    typeof samples === "number"
      ? [{ labels: {}, value: samples }]
      : samples.map(({ labels, value, suffix }) => ({ labels, value, metricName: suffix && name + suffix }));
  return { name, help, type, aggregator, values };
}

export class Histogram {
  private readonly counts: Float64Array;
  private sum = 0;

  constructor(private readonly bounds: readonly number[]) {
    this.counts = new Float64Array(bounds.length + 1);
  }

  observe(value: number): void {
    const { bounds } = this;
    let index = 0;
    while (index < bounds.length && value > bounds[index]) index++;
    this.counts[index]++;
    this.sum += value;
  }

  /** None until it has seen a value: a route's buckets are most of a scrape, and many routes are never called. */
  samples(labels: Labels = {}): Sample[] {
    let count = 0;
    const buckets = Array.from(this.counts, (inBucket, index): Sample => {
      count += inBucket;
      return { suffix: "_bucket", labels: { ...labels, le: this.bounds[index] ?? "+Inf" }, value: count };
    });
    if (count === 0) return [];
    return [...buckets, { suffix: "_sum", labels, value: this.sum }, { suffix: "_count", labels, value: count }];
  }
}
