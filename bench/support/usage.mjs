// Loaded into a measured process: reports its peak memory and CPU time on descriptor 3 as it exits.
import { readFileSync, writeSync } from "node:fs";

process.on("exit", () => {
  // Not maxRSS, which starts at the parent's.
  const peak = /^VmHWM:\s*(\d+)/m.exec(readFileSync("/proc/self/status", "utf8"))[1] * 1024;
  const { user, system } = process.cpuUsage();
  writeSync(3, JSON.stringify({ peak, seconds: (user + system) / 1e6 }));
});
