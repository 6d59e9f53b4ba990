// Prints one line for each way to call the pwts of the built checkout that the argument names.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const root = process.argv[2];
const pwts = join(root, 'apps/cli/bin/pwts.js');
/** A list of any length is recorded with up to this many arguments. */
const MANY = 5;

/** `parameters` are as in a usage line: `<needed>`, `[optional]` or `[many...]`. */
function printArgumentCounts(call, parameters) {
  const least = parameters.filter((parameter) => parameter.startsWith('<')).length;
  const most = parameters.at(-1)?.includes('...') ? MANY : parameters.length;
  for (let count = least; count <= most; count++) console.log(`${call} takes arguments: ${count}`);
}

function printFlag(call, { short, long, required, optional, argChoices }) {
  const values = argChoices?.map((choice) => JSON.stringify(choice)) ?? ['VALUE'];
  const flag = `${call} ${long ?? short}`;
  if (short && long) console.log(`${call} ${short} means ${long}`);
  if (required || optional) for (const value of values) console.log(`${flag} ${value}`);
  if (optional) console.log(`${flag} can do without its value`);
  if (!required && !optional) console.log(`${flag} takes no value`);
}

function printCommand(call, command) {
  const usageOf = ({ required, variadic }) => (required ? '<' : '[') + (variadic ? '...' : '');
  printArgumentCounts(call, command.registeredArguments.map(usageOf));
  if (!command.options.some(({ mandatory }) => mandatory)) console.log(`${call} needs no flag`);
  for (const option of command.options) printFlag(call, option);
  for (const subcommand of command.commands)
    for (const name of [subcommand.name(), ...subcommand.aliases()])
      printCommand(`${call} ${name}`, subcommand);
}

/** Starts pwts, and takes its tree of commands at the moment when it would parse its arguments. */
async function printCommands() {
  const { Command } = createRequire(pwts)('commander');
  Command.prototype.parseAsync = async function () {
    printCommand('pwts', this);
  };
  await import(pwts);
}

/** Reads `pwts cli help`, which needs a daemon, and so gets a private server of this checkout. */
async function printVerbs() {
  const { startServer } = await import('@pipewire-ts/server');
  const folder = mkdtempSync(join(tmpdir(), 'pwts-'));
  const server = await startServer({ name: join(folder, 'socket') });
  try {
    const args = [pwts, 'cli', '--remote', server.remote, 'help'];
    const { stdout } = await promisify(execFile)(process.execPath, args);
    for (const [, verb, alias, text] of stdout.matchAll(/^\t(\S+) \| (\S+)(.*)$/gm)) {
      console.log(`pwts cli ${alias} means ${verb}`);
      printArgumentCounts(`pwts cli ${verb}`, text.match(/<.+?>|\[.+?\]/g) ?? []);
    }
  } finally {
    await server.close();
    rmSync(folder, { recursive: true });
  }
}

await printCommands();
await printVerbs();
