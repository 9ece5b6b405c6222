/** Shares the event loop between a run and everything else. Times are in milliseconds. */

const LENGTH = 1;
const MOST_ROUNDS = 8;

export class Turns {
  /** Others are having their turn. */
  isWaiting = false;
  /** How much is left of the run's own. */
  left = LENGTH;

  /** After a step that overran, the loop goes round several times: a small call needs that, and should meet only one. */
  giveWay(then: () => void): void {
    let rounds = Math.min(1 - this.left / LENGTH, MOST_ROUNDS);
    const next = () => {
      if (--rounds >= 1) setImmediate(next);
      else {
        this.isWaiting = false;
        this.left = LENGTH;
        then();
      }
    };
    this.isWaiting = true;
    setImmediate(next);
  }
}
