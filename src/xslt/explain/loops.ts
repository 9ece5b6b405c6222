/** How a read stands to the loops around it, ahead of it and after it. */
import { type Path, startsWith } from "./places.js";
import type { Read } from "./reads.js";

/** The node that a read searches down from. */
export const anchorOf = ({ path, anchor }: Read): Path => path.slice(0, anchor);

const isBelowAnchor = (path: Path, read: Read): boolean =>
  startsWith(path, read.path, Math.min(read.anchor, read.path.length));

/** Whether two reads are in different alternatives of some choice. */
function exclusive(a: Read, b: Read): boolean {
  for (const [choice, index] of a.choices) if ((b.choices.get(choice) ?? index) !== index) return true;
  return false;
}

/** Whether a loop is stopped, or is still to come, while a read goes on. Its nodes pile up meanwhile. */
export function waitsFor(loop: Read, read: Read): boolean {
  if (loop.order > read.order) {
    const meets = isBelowAnchor(loop.path, read) || isBelowAnchor(read.path, loop);
    return meets && !loop.within.includes(read) && !exclusive(loop, read);
  }
  // There is only one document element, so a loop over it does not come round again.
  const repeats = loop.path.length !== 1 || loop.path[0].gap;
  return read.within.includes(loop) && repeats && read.anchor < loop.path.length;
}

/** Whether a loop has gone over a read's part of the input before the read starts. */
export const hasPassed = (loop: Read, read: Read): boolean =>
  loop.order < read.order &&
  loop.anchor <= read.anchor &&
  isBelowAnchor(loop.path, read) &&
  !read.within.includes(loop) &&
  !exclusive(loop, read);
