/**
 * Puts work off until every socket that is ready has been read, and then does like work together. Code that runs many
 * times in a row stays in the processor's caches, and a peer is woken once for many writes.
 */

let queue: (() => void)[] = [];

function run(): void {
  let done = 0;
  try {
    // What these add is done too, after them.
    while (done < queue.length) queue[done++]();
  } finally {
    queue = queue.slice(done);
    if (queue.length > 0) setImmediate(run);
  }
}

export function batch(work: () => void): void {
  if (queue.push(work) === 1) setImmediate(run);
}
