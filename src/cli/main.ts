#!/usr/bin/env node
/** Declares every command. Each one's code is loaded only when it runs. */
import { readFileSync } from "node:fs";
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { preventHangAtExit } from "./exit.js";

const FAILURE = 1;
const WRONG_CALL = 2;

const { version, description } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));
const program = new Command("sluice")
  .description(description)
  .version(version)
  .exitOverride()
  .showHelpAfterError("Add --help to see the usage.");

let status = 0;

/** Its arguments and flags reach `run` in ./NAME.js as one object. */
function command(name: string, summary: string): Command {
  return program
    .command(name)
    .description(summary)
    .action(async function () {
      const named = this.registeredArguments.map((argument, index) => [argument.name(), this.processedArgs[index]]);
      const { run } = await import(`./${name}.js`);
      status = await run({ ...Object.fromEntries(named), ...this.opts() });
    });
}

const configured = (name: string, summary: string): Command =>
  command(name, summary).option("-c, --config <file>", "the config file", "config/gateway.yaml");

const addressed = (base: Command): Command =>
  base
    .option("--listen <host:port>", "where to take SOAP calls, in place of the config's")
    .option("--admin <host:port>", "the admin address, in place of the config's");

const listening = (base: Command): Command =>
  addressed(base).option("--log-level <level>", "debug, info, warn, error or silent");

const compiling = (name: string, summary: string): Command =>
  command(name, summary)
    .argument("<stylesheet>", "an XSLT file")
    .addOption(
      new Option("--engine <engine>", '"native" fails rather than fall back to SaxonJS')
        .choices(["auto", "native", "saxon"])
        .default("auto"),
    )
    .option("--records <name>", "the repeated element, which other fields come ahead of");

/** Gathers a repeated NAME=VALUE flag. A name's `{namespace}` may hold an equals sign too. */
function pairs(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^((?:\{[^}]*\})?[^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("Write it as NAME=VALUE.");
  return { ...earlier, [name]: value };
}

listening(configured("serve", "run the gateway")).option("--workers <count>", "how many processes serve calls");

listening(configured("dev", "run the gateway, with the workbench on the admin port"));

addressed(command("demo", "run a sample gateway with its own database and back end"));

compiling("transform", "stream a file or standard input through a stylesheet")
  .argument("[input]", 'an XML file; standard input if absent or "-"')
  .option("-p, --param <name=value>", "set a stylesheet parameter (repeatable)", pairs)
  .option("-o, --output <file>", "write to a file, which is replaced only on success")
  .option("--limit <name=value>", "set a limit, such as retained=32MiB or cpuTime=10s (repeatable)", pairs)
  .option("--template <name>", "start at a named template; with no input, nothing is read")
  .option("--mode <name>", "start in this mode")
  .option("--trace", "list the template, line and input node behind each output element")
  .option("--no-progress", "show no progress bar");

compiling("explain", "tell which engine runs a stylesheet, and whether it streams")
  .option("--json", "print JSON")
  .addHelpText("after", "\nA route that validates holds each message whole, whatever its stylesheets do.");

configured("check", "load everything as serve would, and start nothing").option(
  "--connect",
  "also ask each database whether the routes' procedures exist",
);

command("init", "write a working project")
  .argument("[folder]", "where to write it; the current folder if absent")
  .option("--wsdl <file|url>", "make a route for each operation of this WSDL")
  .option("--fetch <url...>", "addresses that the WSDL's imports may be fetched from");

configured("test", "run the routes' example messages")
  .argument("[filter]", "run only the examples whose name holds this text")
  .option("-u, --update", "rewrite the expected messages")
  .option("-w, --watch", "run again whenever a file changes")
  .option("--junit <file>", "write a JUnit report");

command("schema", "print the JSON Schema of the config file");

async function report(error: unknown): Promise<number> {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_CALL;
  const { describeError } = await import("../xslt/describe.js");
  const stack = process.env.SLUICE_DEBUG && error instanceof Error ? `\n${error.stack}` : "";
  process.stderr.write(`sluice: ${describeError(error)}${stack}\n`);
  return FAILURE;
}

// A reader that has had enough, such as `head`, is not a failure.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") process.exitCode = FAILURE;
  });
}

preventHangAtExit();
try {
  await program.parseAsync();
} catch (error) {
  status = await report(error);
}
// Exiting drops whatever is still queued for a pipe.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
process.exit(status || process.exitCode);
