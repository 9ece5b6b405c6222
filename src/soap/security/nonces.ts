/** The nonces of recent UsernameTokens. They belong to the process, so that a reload does not forget them. */

const SWEEP_INTERVAL = 10_000;

/** True if the nonce is new. It is then remembered until `expires`, in milliseconds since the epoch. */
export type ClaimNonce = (nonce: string, expires: number) => boolean | Promise<boolean>;

export class NonceCache {
  private readonly expiries = new Map<string, number>();
  private sweptAt = 0;

  constructor(private readonly capacity = 1_000_000) {}

  claim(nonce: string, expires: number, now = Date.now()): boolean {
    if (now - this.sweptAt >= SWEEP_INTERVAL) this.sweep(now);
    if ((this.expiries.get(nonce) ?? -1) >= now) return false;
    // Forgetting a live nonce would let it be replayed.
    if (this.expiries.size >= this.capacity) throw new Error("the nonce cache is full: lower usernameToken.maxAge");
    this.expiries.set(nonce, expires);
    return true;
  }

  private sweep(now: number): void {
    this.sweptAt = now;
    for (const [nonce, expires] of this.expiries) if (expires < now) this.expiries.delete(nonce);
  }
}

const local = new NonceCache();

export let claimNonce: ClaimNonce = (nonce, expires) => local.claim(nonce, expires);

/** Workers ask one cache, or a token could be replayed once for each of them. */
export function shareNonces(claim: ClaimNonce): void {
  claimNonce = claim;
}
