import { readdirSync } from "node:fs";
import { basename, dirname } from "node:path";
import { closest, distance } from "fastest-levenshtein";

/** "Did you mean ...?", if one of the candidates is close. */
export function suggest(word: string, candidates: readonly string[]): string | undefined {
  if (candidates.length === 0) return undefined;
  const best = candidates.find((each) => each.toLowerCase() === word.toLowerCase()) ?? closest(word, candidates);
  const near = distance(word.toLowerCase(), best.toLowerCase()) <= Math.max(2, word.length / 3);
  return near ? `Did you mean "${best}"?` : undefined;
}

export function similarFile(file: string): string | undefined {
  try {
    return suggest(basename(file), readdirSync(dirname(file)));
  } catch {
    return undefined;
  }
}
