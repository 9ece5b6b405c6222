/** Prints a figure beside its target. A miss makes the script fail, once it has run to its end. */
export function verdict(met, what, figure, target) {
  console.log(`${met ? "ok  " : "MISS"}  ${what}: ${figure} (target: ${target})`);
  if (!met) process.exitCode = 1;
}

export const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;
