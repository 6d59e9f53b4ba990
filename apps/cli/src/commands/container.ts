import type { ContainerFlags } from '../container.js';
import { collect } from '../media/flags.js';
import { subcommand } from '../subcommand.js';

export default subcommand('container', {
  summary: 'run a program on a new socket, whose clients are restricted',
  remote: '-r',
  examples: [
    "pwts container 'pwts dump | jq length'",
    'pwts container -P pipewire.sec.app-id=org.example.Radio -- mpv --no-video song.opus',
  ],
})
  .argument('[command...]', 'a shell command, or a program and its arguments; by default, wait')
  .option(
    '-P, --properties <json>',
    "its clients' properties, over pipewire.sec.engine=org.flatpak pipewire.access=restricted",
    collect,
  )
  .action(async (command: string[], flags: ContainerFlags) =>
    (await import('../container.js')).container(command, flags),
  );
