import { existsSync, readFileSync } from "node:fs";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { needs } from "../support/needs.js";
import { envelope, launch } from "../support/serve.js";
import { dev, ORDER, SHEET } from "./project.js";

const executablePath = [process.env.CHROMIUM, "/usr/bin/chromium"].find((path) => path && existsSync(path));
const soon = (read) => expect.poll(read, { timeout: 20_000 });

describe.runIf(needs("Chromium", executablePath !== undefined))("in Chromium", () => {
  let browser;
  beforeAll(async () => void (browser = await chromium.launch({ executablePath })));
  afterAll(() => browser?.close());

  async function open({ admin }) {
    const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => request.url().startsWith(admin) || faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(admin);
    const box = (name) => page.getByRole("textbox", { name, exact: true });
    return { page, box, keys: page.keyboard, text: (name) => soon(() => box(name).innerText()) };
  }

  test("send a call, edit its stylesheet, mend a typing error, save, keep it, and the test passes", async () => {
    const { gateway, erp, sheet, config } = await dev();
    const { page, box, keys, text } = await open(gateway);
    await page.getByRole("link", { name: "Send a call", exact: true }).click();
    await box("Request").fill(ORDER);
    await page.getByRole("button", { name: "Send" }).click();
    await text("Client → gateway").toContain("<Line>tea</Line>");
    await text("Gateway → back end").toContain("<Item>tea</Item>");
    await text("Back end → gateway").toContain("<Accepted/>");
    await text("Gateway → client").toContain("<Accepted/>");

    await page.getByRole("link", { name: "Edit in.xsl" }).click();
    await text("Output").toContain("<Item>rice</Item>");
    await box("Output").getByText("rice").click();
    await soon(() => page.locator("footer.trace").innerText()).toMatch(/o:Line at in\.xsl:6 from .*Line\[2\]/);
    const traced = (await page.locator(".traced").allInnerTexts()).map((line) => line.trim());
    expect(traced).toEqual(['<Item><xsl:value-of select="."/></Item>', "<Line>rice</Line>", "<Item>rice</Item>"]);

    await box("Stylesheet").locator(".traced").click();
    await keys.press("End");
    await keys.insertText('<Size><xsl:value-of select="string-lenght(.)"/></Size>');
    await soon(() => page.locator(".cm-line:has(.cm-lintRange-error)").innerText()).toContain("string-lenght");
    await soon(() => page.getByRole("list", { name: "Problems" }).innerText()).toMatch(/in\.xsl:6.*string-length/s);
    for (const _ of '(.)"/></Size>') await keys.press("ArrowLeft");
    for (const key of ["Backspace", "Backspace", "t", "h"]) await keys.press(key);
    await text("Output").toContain("<Size>4</Size>");
    await soon(() => page.locator(".cm-lintRange-error").count()).toBe(0);
    expect(readFileSync(sheet, "utf8")).toBe(SHEET);

    await keys.press("ControlOrMeta+s");
    await page.getByText("The gateway is running it").waitFor();
    expect(readFileSync(sheet, "utf8")).toContain("string-length(.)");
    await gateway.call(ORDER);
    expect(erp.requests.at(-1).body).toContain("<Size>3</Size>");

    await page.getByRole("button", { name: "Keep as example" }).click();
    await keys.type("two-lines\n");
    await page.getByText(/Kept in .*two-lines/).waitFor();
    const passing = launch(["test", "--config", config]);
    expect(await passing.exited).toBe(0);
    expect(passing.printed.join("\n")).toContain("two-lines");

    await box("Stylesheet").fill(SHEET);
    await page.getByRole("button", { name: "Save" }).click();
    await soon(() => readFileSync(sheet, "utf8")).toBe(SHEET);
    expect(await launch(["test", "--config", config]).exited).toBe(1);
  }, 120_000);

  test("it works by keyboard alone, and shows a message's markup as text", async () => {
    const markup = '<img xmlns="http://www.w3.org/1999/xhtml" src="x" onerror="document.title=1"/>';
    const { gateway } = await dev({}, () => envelope(markup));
    const { page, keys, text } = await open(gateway);
    const tabTo = async (selector) => {
      await page.locator(selector).waitFor();
      for (let presses = 0; presses < 30; presses++) {
        if ((await page.locator(`${selector}:focus`).count()) > 0) return;
        await keys.press("Escape");
        await keys.press("Tab");
      }
      throw new Error(`Tab does not reach ${selector}`);
    };
    await page.getByText("None yet").waitFor();
    await gateway.call(ORDER, { headers: { "x-note": markup } });
    await tabTo(".exchanges a");
    await keys.press("Enter");
    await text("Gateway → client").toContain("onerror=");
    expect(await page.locator("img[src]").count()).toBe(0);

    await tabTo("a.button.small");
    await keys.press("Enter");
    await tabTo('[role=textbox][aria-label="Output"]');
    await keys.press("ArrowDown");
    await soon(() => page.locator("footer.trace").innerText()).toMatch(/Line\[1\]/);
  });

  test("it previews typed input, follows the file on disk, and shows a refused reload", async () => {
    const { gateway, write } = await dev();
    const { page, box, text } = await open(gateway);
    await page.getByRole("link", { name: "in.xsl" }).click();
    await page.getByText("It needs an input to run on.").waitFor();
    await box("Input").fill('<Order xmlns="urn:orders"><Line>salt</Line></Order>');
    await text("Output").toContain("<Item>salt</Item>");
    write("stylesheets/in.xsl", SHEET.replaceAll("Item", "Article"));
    await text("Output").toContain("<Article>salt</Article>");
    write("stylesheets/in.xsl", SHEET.replace('"."', '"1 +"'));
    await soon(() => page.getByRole("alert").innerText()).toContain("in.xsl:6");
  });
});
