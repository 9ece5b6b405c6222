import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, expect, test } from "vitest";
import { resolveLocalFile } from "../../src/xslt/files.js";

const root = mkdtempSync(join(tmpdir(), "sluice-files-"));
afterAll(() => rmSync(root, { recursive: true }));
const allowed = join(root, "sheets");
mkdirSync(join(allowed, "..2026"), { recursive: true });
mkdirSync(join(root, "sheets-private"));
writeFileSync(join(allowed, "..2026/codes.xml"), "<a/>");
writeFileSync(join(root, "sheets-private/other.xml"), "<a/>");
symlinkSync("..2026", join(allowed, "..data"));
symlinkSync("..data/codes.xml", join(allowed, "codes.xml"));
symlinkSync("../sheets-private/other.xml", join(allowed, "link.xml"));
const uri = (path) => `${pathToFileURL(allowed)}/${path}`;

test("follows a ConfigMap's links", () => {
  expect(resolveLocalFile(uri("codes.xml"), [allowed])).toBe(join(allowed, "codes.xml"));
});

test.each(["link.xml", "../sheets-private/other.xml", "%2e%2e/sheets-private/other.xml", "../absent.xml"])(
  "refuses %s",
  (path) => expect(() => resolveLocalFile(uri(path), [allowed])).toThrow(/outside the folders/),
);

test("reads any local file when no folders are set, but only files", () => {
  expect(resolveLocalFile(uri("link.xml"))).toBe(join(allowed, "link.xml"));
  expect(() => resolveLocalFile(uri("absent.xml"))).toThrow(/no file/);
  expect(() => resolveLocalFile(uri("..data"))).toThrow(/no file/);
  for (const remote of ["http://example.invalid/a", "file://example.invalid/a", "data:,a", "a.xml"]) {
    expect(() => resolveLocalFile(remote)).toThrow(/not a local file/);
  }
});
