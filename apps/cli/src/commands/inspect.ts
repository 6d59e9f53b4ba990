import type { InspectFlags } from '../inspect.js';
import { subcommand } from '../subcommand.js';

export default subcommand('inspect', {
  summary: "print a plugin's ports, a module's arguments or a filter's response",
  examples: [
    'pwts inspect',
    'pwts inspect testsrc.video',
    'pwts inspect effects.conf --svg response.svg',
    'pwts inspect ParametricEQ.txt',
  ],
})
  .argument(
    '[plugin]',
    'a .ts, .js, .conf or equalizer .txt file, or the name of a factory or module; without it, those installed are listed',
  )
  .argument('[key=value...]', 'its args')
  .option('--svg <file>', "also draw a filter graph's frequency response into this file")
  .action(async (plugin: string | undefined, settings: string[], flags: InspectFlags) =>
    (await import('../inspect.js')).inspect(plugin, settings, flags),
  );
