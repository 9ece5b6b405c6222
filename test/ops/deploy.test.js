import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { freePort } from "../support/databases/process.js";
import { needs, succeeds } from "../support/needs.js";
import { backend, envelope, launch, post, project, serve, until } from "../support/serve.js";

const root = resolve(import.meta.dirname, "../..");
const read = (path) => readFileSync(join(root, path), "utf8");

const freeAddress = async () => `127.0.0.1:${await freePort()}`;

test.each(readdirSync(join(root, "deploy/kubernetes")))(
  "%s holds a config that runs, and passes its probes",
  async (file) => {
    const resources = parseAllDocuments(read(`deploy/kubernetes/${file}`)).map((document) => document.toJS());
    const { data, metadata } = resources.find(({ kind }) => kind === "ConfigMap");
    const pod = resources.find(({ kind }) => kind === "Deployment").spec.template.spec;
    const container = pod.containers.find(({ name }) => name === "sluice");
    const config = parse(data["gateway.yaml"]);
    expect(pod.volumes[0].configMap.name).toBe(metadata.name);
    expect(container.ports.map(({ containerPort }) => `0.0.0.0:${containerPort}`)).toEqual([
      config.listen,
      config.admin,
    ]);
    const drain = Number.parseInt(config.shutdown.delay, 10) + Number.parseInt(config.shutdown.timeout, 10);
    expect(drain).toBeLessThan(pod.terminationGracePeriodSeconds);

    const erp = await backend();
    Object.values(config.backends)[0].http.url = erp.url;
    const { path } = project({ ...data, "gateway.yaml": config });
    const gateway = await serve(path("gateway.yaml"), { args: ["--listen", "0", "--admin", "0"] });
    await gateway.call(envelope('<Order xmlns="urn:example:orders:v1"/>'));
    expect(erp.requests[0].body).toContain("urn:example:orders:v2");
    for (const probe of [container.startupProbe, container.livenessProbe, container.readinessProbe]) {
      expect((await fetch(gateway.admin + probe.httpGet.path)).status).toBe(200);
    }
  },
);

const hasPrometheus = needs("Prometheus", succeeds("promtool", "--version") && succeeds("prometheus", "--version"));

test.runIf(hasPrometheus)(
  "Prometheus scrapes the demo, and every dashboard and alert query finds series",
  async () => {
    const [listen, admin, web] = [await freeAddress(), await freeAddress(), await freeAddress()];
    const demo = launch(["demo"], { SLUICE_LISTEN: listen, SLUICE_ADMIN: admin });
    const config = parse(read("deploy/prometheus/prometheus.yml"));
    config.global.scrape_interval = "500ms";
    config.scrape_configs[0].static_configs[0].targets = [admin];
    const { path } = project({ "prometheus.yml": config, "alerts.yml": read("deploy/prometheus/alerts.yml") });
    const flags = [`--config.file=${path("prometheus.yml")}`, `--storage.tsdb.path=${path("data")}`];
    const prometheus = spawn("prometheus", [...flags, `--web.listen-address=${web}`], { stdio: "ignore" });
    onTestFinished(() => prometheus.kill("SIGKILL") && once(prometheus, "exit"));
    const answers = (url) =>
      fetch(url).then(
        ({ ok }) => ok,
        () => false,
      );
    await until(async () => (await answers(`http://${admin}/readyz`)) && answers(`http://${web}/-/ready`), 90_000);

    const api = async (path) => {
      const reply = await (await fetch(`http://${web}/api/v1/${path}`)).json();
      expect(reply.error).toBeUndefined();
      return reply.data;
    };
    const finds = async (query) => (await api(`query?${new URLSearchParams({ query })}`)).result.length > 0;
    await until(async () => {
      await post(`http://${listen}/orders`, read("config/demo/calls/submit-orders.xml"));
      await post(`http://${listen}/customers`, read("config/demo/calls/get-missing-customer.xml"));
      await new Promise((resolve) => setTimeout(resolve, 200));
      return finds('count_over_time(sluice_request_duration_seconds_count{route="get"}[1m]) > 2');
    }, 60_000);

    const input = await (await fetch(`http://${admin}/metrics`)).text();
    execFileSync("promtool", ["check", "metrics"], { input });
    execFileSync("promtool", ["check", "config", join(root, "deploy/prometheus/prometheus.yml")]);

    const { panels } = JSON.parse(read("deploy/grafana/dashboards/sluice.json"));
    const charts = panels.flatMap(({ targets }) => targets.map(({ expr }) => expr));
    const { rules } = (await api("rules")).groups[0];
    expect(rules).toHaveLength(read("deploy/prometheus/alerts.yml").match(/- alert:/g).length);
    const queries = [
      ...charts.map((query) => query.replaceAll("$__rate_interval", "1m").replace(/\$instance|\$service/g, ".*")),
      // A healthy gateway trips no alert, so each threshold is made to report 0 or 1 rather than filter.
      ...rules.flatMap(({ query }) => query.split(" or ")).map((query) => query.replace(/ (==|>) /, " $1 bool ")),
    ];
    const empty = [];
    for (const query of queries) if (!(await finds(query))) empty.push(query);
    expect(empty).toEqual([]);

    const documented = read("docs/metrics.md");
    const names = [...input.matchAll(/^# TYPE (\S+)/gm)].map(([, name]) => name);
    expect(names.filter((name) => !/^sluice_(process|nodejs)_/.test(name) && !documented.includes(name))).toEqual([]);
    demo.child.kill("SIGTERM");
    expect(await demo.exited).toBe(0);
  },
  180_000,
);
