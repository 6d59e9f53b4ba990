import { subcommand } from '../subcommand.js';

export default subcommand('inspect', {
  summary: "print a plugin's ports or a module's arguments, or list those installed",
  examples: ['pwts inspect testsrc.video'],
})
  .argument('[plugin]', 'a .ts or .js file, or the name of a factory or module')
  .argument('[key=value...]', 'its args')
  .action(async (plugin: string | undefined, settings: string[]) =>
    (await import('../inspect.js')).inspect(plugin, settings),
  );
