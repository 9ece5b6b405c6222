/** The log as a person reads it in a terminal. */
import { isColorSupported, prettyFactory } from "pino-pretty";

type Line = Record<string, unknown>;

const pretty = prettyFactory({
  colorize: isColorSupported,
  translateTime: "SYS:HH:MM:ss.l",
  hideObject: true,
  messageFormat: (line, _key, _label, { colors }) => {
    const { level: _level, time: _time, msg, problems, stack, ...fields } = line;
    const blocks = [problems, stack].filter((block) => block !== undefined).flatMap((block) => `${block}`.split("\n"));
    const { text, rest } = msg === "exchange" && "outcome" in fields ? exchange(fields) : { text: msg, rest: fields };
    const pairs = Object.entries(rest).filter(([, value]) => value !== undefined);
    const tail = colors.gray(printable(pairs.map(([key, value]) => ` ${key}=${value}`).join("")));
    return [printable(`${text}`) + tail, ...blocks.map(printable)].join("\n    ");
  },
});

export const prettify = (lines: string): string => lines.split("\n").slice(0, -1).map(pretty).join("");

function exchange(line: Line): { text: string; rest: Line } {
  const { service, route, status, outcome, code, ms, bytesIn, bytesOut, error, action, user, id } = line;
  const name = [service, route].filter(Boolean).join("/") || "(no service)";
  const summary = `${name} ${status} ${code ?? outcome} ${ms} ms, ${size(bytesIn)} in, ${size(bytesOut)} out`;
  return { text: error === undefined ? summary : `${summary}: ${error}`, rest: { action, user, id } };
}

function size(value: unknown): string {
  const bytes = Number(value);
  if (bytes < 1e3) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** A client's text must not move the cursor or forge a line. */
const printable = (text: string) =>
  text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`);
