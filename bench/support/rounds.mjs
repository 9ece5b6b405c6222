export const median = (values) => values.toSorted((one, other) => one - other)[values.length >> 1];

/** Each contender's median. They take turns, and a different one opens each round, so that noise falls on all alike. */
export async function alternate(contenders, rounds) {
  const entries = Object.entries(contenders).map(([name, measure]) => ({ name, measure, values: [] }));
  for (let round = 0; round < rounds; round++) {
    for (const index of entries.keys()) {
      const { measure, values } = entries[(index + round) % entries.length];
      values.push(await measure());
    }
  }
  return Object.fromEntries(entries.map(({ name, values }) => [name, median(values)]));
}

/** Measures until the rate has twice failed to beat its best, as it does once a JIT has settled, or time is up. */
export async function warmUp(measure, mostSeconds) {
  const deadline = Date.now() + mostSeconds * 1000;
  let best = await measure();
  for (let steady = 0; steady < 2 && Date.now() < deadline; ) {
    const rate = await measure();
    steady = rate > best * 1.03 ? 0 : steady + 1;
    best = Math.max(best, rate);
  }
}
