// Compiles src/ to dist/, and bundles the workbench's page.
import { execFileSync } from "node:child_process";
import { chmodSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const BROWSER = "src/admin/workbench/browser";

for (const folder of ["", BROWSER]) {
  execFileSync(process.execPath, [inProject("node_modules/typescript/bin/tsc"), "-p", inProject(folder)], {
    stdio: "inherit",
  });
}
chmodSync(inProject("dist/cli/main.js"), 0o755);

await build({
  entryPoints: ["index.html", "main.ts", "style.css"].map((file) => inProject(`${BROWSER}/${file}`)),
  outdir: inProject("dist/admin/workbench/page"),
  loader: { ".html": "copy" },
  bundle: true,
  minify: true,
  format: "esm",
  banner: { js: "/*! Includes CodeMirror and Lezer, (C) Marijn Haverbeke and others, under the MIT licence. */" },
  logLevel: "warning",
});
