// `pwts container`: a socket with a security context, and a program that uses the socket.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { resolve } from 'node:path';
import type { Core, SecurityContextProxy } from '@pipewire-ts/client';
import { answered } from './graph/patience.js';
import { parseProps } from './props.js';
import { report } from './report.js';
import { MANAGER, untilInterrupted, withCore, type RemoteFlags } from './with-core.js';

export interface ContainerFlags extends RemoteFlags {
  properties?: string[];
}

const DEFAULT_PROPS = { 'pipewire.sec.engine': 'org.flatpak', 'pipewire.access': 'restricted' };
const KEYBOARD_SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGQUIT'];
/** The exit codes of a shell. */
const [CANNOT_RUN, NOT_FOUND, SIGNALLED] = [126, 127, 128];

function bindSecurityContext({ registry, info }: Core): Promise<SecurityContextProxy> {
  const global = [...registry.globals.values()].find(({ type }) => type === 'SecurityContext');
  if (global) return registry.bind(global.id, 'SecurityContext');
  throw new Error(
    `The daemon, version ${info.version}, offers no security context. That needs PipeWire 1.2 or newer, and a client that is not restricted itself.`,
  );
}

/** Whether Ctrl-C on a terminal goes to this process's group, and so to the child too. */
function isInForeground(): boolean {
  const stat = readFileSync('/proc/self/stat', 'utf8');
  const [, , group, , , terminalsGroup] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return group === terminalsGroup;
}

/** Runs the command to its end, passes signals on to it, and gives its exit code. */
async function runCommand([program, ...args]: string[], socket: string): Promise<number> {
  // A signal that came between the start of the child and these listeners would orphan the child.
  for (const signal of [...KEYBOARD_SIGNALS, 'SIGTERM', 'SIGHUP'] as const)
    process.on(signal, () => {
      if (!KEYBOARD_SIGNALS.includes(signal) || !isInForeground()) child.kill(signal);
    });
  const child = spawn(program, args, {
    shell: args.length === 0,
    stdio: 'inherit',
    env: { ...process.env, PIPEWIRE_REMOTE: socket },
  });
  try {
    const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
    return code ?? SIGNALLED + constants.signals[signal];
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    report(`Cannot run ${program}: ${code === 'ENOENT' ? 'there is no such program' : code}.`);
    return code === 'ENOENT' ? NOT_FOUND : CANNOT_RUN;
  }
}

export async function container(command: string[], flags: ContainerFlags): Promise<void> {
  const props = parseProps('--properties', flags.properties, DEFAULT_PROPS);
  if (command[0] === '') throw new Error('The command is empty.');
  const path = resolve(tmpdir(), `pipewire-${randomBytes(6).toString('hex')}`);
  const work = async (core: Core): Promise<void> => {
    const context = await answered(bindSecurityContext(core));
    const socket = await answered(context.listen({ path, props }));
    try {
      if (command.length > 0) process.exitCode = await runCommand(command, path);
      else {
        const interrupted = untilInterrupted(core);
        console.log(`new socket: ${path}`);
        await interrupted;
      }
    } finally {
      socket.close();
    }
  };
  await withCore(flags, work, MANAGER);
}
