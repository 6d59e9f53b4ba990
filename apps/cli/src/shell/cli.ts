import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { answered } from '../graph/patience.js';
import { interruption } from '../interrupt.js';
import { plain, report } from '../report.js';
import type { RemoteFlags } from '../with-core.js';
import { complete } from './complete.js';
import { monitorGlobals } from './objects.js';
import { execute } from './verbs.js';
import { Workspace } from './workspace.js';

export interface CliFlags extends RemoteFlags {
  monitor?: boolean;
  daemon?: boolean;
}

/** At a prompt, an error is only reported. In a script it also sets the exit code. */
async function readCommands(workspace: Workspace): Promise<void> {
  const { interactive } = workspace.mode;
  const lines = createInterface({
    input: process.stdin,
    output: interactive ? process.stdout : undefined,
    completer: (line: string) => complete(workspace, line),
  });
  let open = true;
  const prompt = (): void => {
    lines.setPrompt(`${plain(workspace.current?.core.info.name ?? '')}>> `);
    if (interactive && open) lines.prompt(true);
  };
  // The terminal is raw, so Ctrl-C comes as a key.
  lines.on('SIGINT', () => process.kill(process.pid, 'SIGINT')).on('close', () => (open = false));
  workspace.on('lost', prompt);
  prompt();
  for await (const line of lines) {
    try {
      await answered(execute(workspace, line));
    } catch (error) {
      report((error as Error).message);
      if (!interactive) process.exitCode = 1;
    }
    if (workspace.done) return;
    prompt();
  }
}

export async function cli(
  words: string[],
  { remote, monitor = false, daemon }: CliFlags,
): Promise<void> {
  if (daemon) throw new Error('pwts cli cannot be a daemon. Use pwts daemon for that.');
  const interactive = words.length === 0 && Boolean(process.stdin.isTTY);
  const workspace = new Workspace({ interactive, monitor });
  if (monitor) workspace.on('connect', monitorGlobals);
  const lost = new Promise<never>((_, reject) =>
    workspace.on('lost', (id, reason) =>
      workspace.current ? report(`Remote ${id}: ${reason.message}`) : reject(reason),
    ),
  );
  const work = async (): Promise<void> => {
    await workspace.connect(remote);
    if (interactive) console.log('Type help for the commands. Tab completes.');
    await (words.length > 0
      ? answered(execute(workspace, words.join(' ')))
      : readCommands(workspace));
    if (monitor && !interactive && !workspace.done) await lost;
  };
  try {
    const signal = interruption();
    await Promise.race([work(), lost, once(signal, 'abort')]);
    if (signal.aborted && !interactive && !monitor) throw new Error('Interrupted.');
  } catch (error) {
    report((error as Error).message);
    process.exitCode = 1;
  }
  await workspace.close();
  // A plugin may have left timers or files open on this thread.
  process.stdout.write(interactive && !workspace.done ? '\n' : '', () =>
    process.stderr.write('', () => process.exit()),
  );
}
