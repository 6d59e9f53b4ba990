import { Argument } from 'commander';
import { withColorFlags } from '../color-flags.js';
import type { ConfigAction, ConfigFlags } from '../config/config.js';
import { subcommand } from '../subcommand.js';

export default withColorFlags(
  subcommand('config', {
    summary: 'show the files and sections of a configuration, with its drop-ins',
    examples: [
      'pwts config paths',
      'pwts config -n client.conf list stream.rules',
      'pwts config -r merge context.properties | jq .',
    ],
  }),
)
  .addArgument(
    new Argument('[action]', 'name the files, list what each has, or merge a section')
      .choices(['paths', 'list', 'merge'])
      .default('paths'),
  )
  .argument('[section]', 'such as context.properties')
  .option(
    '-n, --name <file>',
    "a name in PipeWire's folders, or a path such as ./my.conf",
    'pipewire.conf',
  )
  .option('-p, --prefix <folder>', "a subfolder of PipeWire's folders, or an absolute path")
  .option('-L, --no-newline', 'put spaces between the entries')
  .option('-r, --recurse', 'rewrite lists and objects as JSON, without their comments')
  .action(async (action: ConfigAction, section: string | undefined, flags: ConfigFlags) =>
    (await import('../config/config.js')).config(action, section, flags),
  );
