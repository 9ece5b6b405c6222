import { renameSync, rmSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { backend, load, oneRoute, project, serve, stylesheet, until } from "../support/serve.js";

const reload = { interval: "10ms" };
const route = { request: "in.xsl", response: "out.xsl" };
const stampIn = (edition) => stylesheet(`<xsl:template match="/"><In edition="${edition}"/></xsl:template>`);
const stampOut = (edition) =>
  stylesheet(`<xsl:template match="/"><Out>${edition}/<xsl:value-of select="In/@edition"/></Out></xsl:template>`);
const editions = (reply) => /<Out[^>]*>(.*)<\/Out>/.exec(reply.text)?.[1];
const shows = (gateway, expected) => until(async () => editions(await gateway.call()) === expected);

async function start(settings, files) {
  const erp = await backend();
  const config = oneRoute(erp.url, { reload, route, ...settings });
  const made = project({ "gateway.yaml": config, "in.xsl": stampIn(0), "out.xsl": stampOut(0), ...files });
  return { ...made, config, gateway: await serve(made.path("gateway.yaml")) };
}

test("a hundred swaps of a ConfigMap under load lose no call and mix no two editions", async () => {
  const erp = await backend((body) => new Promise((resolve) => setTimeout(resolve, 5, body)));
  const { path, write } = project({});
  // What the kubelet does: fill a new folder, rename a link over ..data, and remove the old folder.
  const publish = (edition) => {
    write(`..${edition}/gateway.yaml`, oneRoute(erp.url, { reload, route }));
    write(`..${edition}/in.xsl`, stampIn(edition));
    write(`..${edition}/out.xsl`, stampOut(edition));
    symlinkSync(`..${edition}`, path("..data_tmp"));
    renameSync(path("..data_tmp"), path("..data"));
    rmSync(path(`..${edition - 1}`), { recursive: true, force: true });
  };
  publish(0);
  for (const name of ["gateway.yaml", "in.xsl", "out.xsl"]) symlinkSync(`..data/${name}`, path(name));
  const gateway = await serve(path("gateway.yaml"));
  const clients = load(gateway);
  for (let edition = 1; edition <= 100; edition++) {
    publish(edition);
    await until(() => clients.replies.some((reply) => editions(reply) === `${edition}/${edition}`));
  }
  await clients.stop();
  expect(clients.failures).toEqual([]);
  expect(clients.replies.filter((reply) => !/^(\d+)\/\1$/.test(editions(reply)))).toEqual([]);
  expect(erp.requests).toHaveLength(clients.replies.length);
  expect(await gateway.metric("reloads_total", { result: "failure" })).toBe(0);
}, 180_000);

test.each([1, 2])("with workers: %i, a broken edit changes nothing, and its repair is picked up", async (workers) => {
  const { gateway, write } = await start({ workers });
  write("out.xsl", stylesheet('<xsl:template match="/"><xsl:value-of select="count("/></xsl:template>'));
  write("in.xsl", stampIn(1));
  expect((await gateway.logged(({ level }) => level === "error")).problems).toContain("out.xsl:2");
  expect([editions(await gateway.call()), editions(await gateway.call())]).toEqual(["0/0", "0/0"]);
  expect(await gateway.metric("config_current")).toBe(0);
  expect(await gateway.metric("reloads_total", { result: "failure" })).toBeGreaterThan(0);
  expect((await fetch(`${gateway.admin}/readyz`)).status).toBe(200);

  write("out.xsl", stampOut(1));
  await until(async () => (await gateway.metric("config_current")) === 1);
  await shows(gateway, "1/1");
  expect([editions(await gateway.call()), editions(await gateway.call())]).toEqual(["1/1", "1/1"]);
});

test("it follows a rename, an include, a lookup file, and a file that appears late", async () => {
  const lookup = (more) =>
    stylesheet(`<xsl:template match="/"><In edition="{document('codes.xml')/code}${more}"/></xsl:template>`);
  const { gateway, write, path, config } = await start(
    {},
    { "in.xsl": stylesheet('<xsl:include href="part.xsl"/>'), "part.xsl": lookup(""), "codes.xml": "<code>a</code>" },
  );
  await shows(gateway, "0/a");
  write("out.xsl~", stampOut(1));
  renameSync(path("out.xsl~"), path("out.xsl"));
  await shows(gateway, "1/a");
  write("codes.xml", "<code>b</code>");
  await shows(gateway, "1/b");
  write("part.xsl", lookup("!"));
  await shows(gateway, "1/b!");

  write("in.xsl", stylesheet('<xsl:include href="late.xsl"/>'));
  await gateway.logged(({ problems }) => problems?.includes("late.xsl"));
  write("late.xsl", stampIn("late"));
  await shows(gateway, "1/late");

  config.services.orders.routes["*"].response = "later.xsl";
  write("gateway.yaml", config);
  await gateway.logged(({ problems }) => problems?.includes("later.xsl"));
  write("later.xsl", stampOut("later"));
  await shows(gateway, "later/late");
});

test("with watching off SIGHUP reloads, and names what needs a restart", async () => {
  const { gateway, write, config } = await start({ reload: { ...reload, watch: false } });
  write("in.xsl", stampIn(1));
  write("gateway.yaml", { ...config, workers: 2 });
  await new Promise((resolve) => setTimeout(resolve, 300));
  expect(editions(await gateway.call())).toBe("0/0");
  gateway.child.kill("SIGHUP");
  expect((await gateway.logged("the config has warnings")).problems).toMatch(/workers: .*restart/);
  expect(editions(await gateway.call())).toBe("0/1");
});
