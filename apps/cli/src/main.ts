import { Command } from 'commander';
import { plain, report } from './report.js';
import { version } from './subcommand.js';

const subcommands = await Promise.all([
  // Media
  import('./commands/play.js'),
  import('./commands/record.js'),
  import('./commands/midiplay.js'),
  import('./commands/midirecord.js'),
  import('./commands/midi2play.js'),
  import('./commands/midi2record.js'),
  import('./commands/sysex.js'),
  import('./commands/cat.js'),
  import('./commands/loopback.js'),
  import('./commands/mididump.js'),
  import('./commands/screenshot.js'),
  import('./commands/video.js'),
  // The graph
  import('./commands/dump.js'),
  import('./commands/cli.js'),
  import('./commands/link.js'),
  import('./commands/metadata.js'),
  import('./commands/mon.js'),
  // Plugins
  import('./commands/run.js'),
  import('./commands/inspect.js'),
  import('./commands/daemon.js'),
  import('./commands/config.js'),
  import('./commands/container.js'),
  // Views
  import('./commands/dot.js'),
  import('./commands/top.js'),
  import('./commands/profiler.js'),
  import('./commands/doctor.js'),
]);

const program = new Command('pwts')
  .description('PipeWire tools that need no libpipewire')
  .enablePositionalOptions()
  .configureOutput({ outputError: (text, write) => write(text.replace(/.+/g, plain)) })
  .version(version);

for (const { default: command } of subcommands)
  program.addCommand(command.copyInheritedSettings(program));

function fail(error: unknown): void {
  report(error instanceof Error ? error.message : String(error));
  process.exitCode = 1;
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` has seen enough.
  if (error.code !== 'EPIPE') fail(error);
  process.exit();
});

await program.parseAsync().catch(fail);
