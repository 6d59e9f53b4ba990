import { subcommand } from '../subcommand.js';

export default subcommand('inspect', {
  summary: "print a plugin's ports and params, or list the installed factories",
  examples: ['pwts inspect testsrc.video'],
})
  .argument('[plugin]', "a .ts or .js file, or a factory's name")
  .argument('[key=value...]', 'its args')
  .action(async (plugin: string | undefined, settings: string[]) =>
    (await import('../inspect.js')).inspect(plugin, settings),
  );
