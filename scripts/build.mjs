// Compiles src/ to dist/, and bundles the workbench's page.
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const BROWSER = "src/admin/workbench/browser";
const PAGE = "dist/admin/workbench/page";

for (const folder of ["", BROWSER]) {
  const command = [inProject("node_modules/typescript/bin/tsc"), "-p", inProject(folder)];
  if (spawnSync(process.execPath, command, { stdio: "inherit" }).status !== 0) process.exit(1);
}
chmodSync(inProject("dist/cli/main.js"), 0o755);

// What was built from a file that has since gone would be packed. Emptying dist/ would break a gateway that runs from it.
for (const file of readdirSync(inProject("dist"), { recursive: true })) {
  const source = file.replace(/\.(js|d\.ts)$/, ".ts");
  const isStale = source !== file && !existsSync(inProject(`src/${source}`));
  if (isStale && !inProject(`dist/${file}`).startsWith(inProject(`${PAGE}/`))) rmSync(inProject(`dist/${file}`));
}

await build({
  entryPoints: ["index.html", "main.ts", "style.css"].map((file) => inProject(`${BROWSER}/${file}`)),
  outdir: inProject(PAGE),
  loader: { ".html": "copy" },
  bundle: true,
  minify: true,
  format: "esm",
  banner: { js: "/*! Includes CodeMirror and Lezer, (C) Marijn Haverbeke and others, under the MIT licence. */" },
  logLevel: "warning",
});
