// Lets `npm start`, `npm test` and `npm pack` work in a fresh clone: installs if need be, and builds.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

const root = new URL("..", import.meta.url);
if (!existsSync(new URL("node_modules/typescript", root))) {
  execSync("npm ci --include=dev --ignore-scripts", { cwd: root, stdio: ["ignore", 2, 2] });
}
await import("./build.mjs");
