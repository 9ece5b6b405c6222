/** Calls to the workbench's server. */

export class Refused extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

export async function ask<Reply>(what: string, body: object = {}): Promise<Reply> {
  const request = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`api/${what}`, request).catch(() => {
    throw new Refused("Sluice is not answering. Is it still running?", 0);
  });
  if (!response.ok) throw new Refused(await response.text(), response.status);
  return response.json();
}

/** Runs a job that is asked for often, one at a time. Any number of requests during a run cause one more. */
export function oneAtATime(job: () => Promise<void>): () => Promise<void> {
  let running = Promise.resolve();
  let queued: Promise<void> | undefined;
  return () => {
    queued ??= running.then(() => {
      queued = undefined;
      return job();
    });
    running = queued.catch(() => {});
    return queued;
  };
}
