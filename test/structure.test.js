import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { expect, test } from "vitest";

const root = resolve(import.meta.dirname, "..");
const read = (file) => readFileSync(file, "utf8");
const filesIn = (folder, ending) =>
  readdirSync(join(root, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(root, folder, name));
const matches = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found);

test("imports point down the architecture page's list of folders", () => {
  const [table] = read(join(root, "docs/architecture.md")).split("\n## ");
  const order = ["index.ts", ...matches(table, /^\| `(\w+)` \|/gm)];
  expect(readdirSync(join(root, "src")).sort()).toEqual([...order].sort());
  const rank = (file) => order.indexOf(relative(join(root, "src"), file).split(sep)[0].replace(/\.js$/, ".ts"));
  const upward = filesIn("src", ".ts").flatMap((file) =>
    matches(read(file), /(?:from |import ?\(?)"(\.[^"]+)"/g)
      .filter((target) => rank(resolve(dirname(file), target)) < rank(file))
      .map((target) => `${relative(root, file)} imports ${target}`),
  );
  expect(upward).toEqual([]);
});

test("every link in the docs leads to a file and a heading", () => {
  const prose = (file) => read(file).replace(/^```.*?^```/gms, "");
  const anchorsOf = (file) =>
    matches(prose(file), /^#+ (.*)/gm).map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const pages = [
    ...filesIn("docs", ".md"),
    ...readdirSync(root)
      .filter((name) => name.endsWith(".md"))
      .map((name) => join(root, name)),
  ];
  const broken = pages.flatMap((page) =>
    matches(prose(page).replace(/`[^`\n]*`/g, "code"), /\]\((?!https?:)([^)\s]+)\)/g)
      .filter((link) => {
        const [path, anchor] = link.split("#");
        const target = path === "" ? page : resolve(dirname(page), path);
        return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
      })
      .map((link) => `${relative(root, page)}: ${link}`),
  );
  expect(broken).toEqual([]);
});
