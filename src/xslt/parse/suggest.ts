import { closest, distance } from "fastest-levenshtein";

/** A hint that names the candidate nearest to a misspelt word, if one is near enough. */
export function didYouMean(word: string, candidates: Iterable<string>, spell = (name: string) => name) {
  const others = [...candidates].filter((candidate) => candidate !== word);
  if (others.length === 0) return undefined;
  const sameLetters = others.find((candidate) => candidate.toLowerCase() === word.toLowerCase());
  const best = sameLetters ?? closest(word, others);
  const isNear = sameLetters !== undefined || distance(word, best) <= Math.min(3, Math.ceil(word.length / 3));
  return isNear ? `did you mean ${spell(best)}?` : undefined;
}
