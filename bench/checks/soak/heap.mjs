// Loaded into the gateway: on SIGUSR2 it collects garbage, and logs what memory is still in use.
process.on("SIGUSR2", async () => {
  // Buffers are freed a little after the collection that finds them dead.
  for (let pass = 0; pass < 3; pass++) await new Promise((done) => setTimeout(done, 100)).then(() => globalThis.gc());
  const { heapUsed, external, rss } = process.memoryUsage();
  process.stdout.write(`\nmemory ${heapUsed + external} ${rss}\n`);
});
