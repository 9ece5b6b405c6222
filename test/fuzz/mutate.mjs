/** Gives `random(n)`, a whole number below n, from a seeded xorshift. */
export function seeded(seed) {
  let state = seed | 0 || 1;
  return (below) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % below;
  };
}

const PUNCTUATION = Buffer.from(" \t\r\n<>&;:\"'=/-[]()?!#{}$@*,.0a\0");

/** A few edits of a corpus entry: bytes, dictionary words, and stretches of itself or of another entry. */
export function mutate(corpus, words, random) {
  const any = (list) => list[random(list.length)];
  const stretch = (bytes) => {
    const start = random(bytes.length + 1);
    return bytes.subarray(start, start + 1 + random(random(2) ? 8 : 80));
  };
  let data = any(corpus);
  for (let edits = random(2) ? 1 : 1 + random(4); edits > 0; edits--) {
    const at = random(data.length + 1);
    const [removed, inserted] = any([
      () => [1, Buffer.of(random(256))],
      () => [1, Buffer.of(data[at] ^ (1 << random(8)))],
      () => [random(2), Buffer.of(any(PUNCTUATION))],
      () => [1 + random(random(2) ? 4 : 40), Buffer.alloc(0)],
      () => [0, any(words)],
      () => [random(12), any(words)],
      () => [0, stretch(data)],
      () => [random(2) * random(20), stretch(any(corpus))],
      () => [0, Buffer.concat(Array(2 + random(random(8) ? 4 : 300)).fill(stretch(data)))],
    ])();
    data = Buffer.concat([data.subarray(0, at), inserted, data.subarray(at + removed)]);
  }
  return data;
}
