import { program } from "commander";

/** Lets the command line pick checks by name. A script adds its own options to this, and parses it. */
export const command = program.argument("[names...]", "only the checks whose name holds one of these");

export const wanted = (name) => command.args.length === 0 || command.args.some((part) => name.includes(part));
