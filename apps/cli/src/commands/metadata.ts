import { InvalidArgumentError } from 'commander';
import type { MetadataFlags } from '../graph/metadata.js';
import { subcommand } from '../subcommand.js';

type Word = string | undefined;

function objectId(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError("It must be an object's id.");
  return Number(text);
}

export default subcommand('metadata', {
  summary: 'show, set, delete or monitor metadata, such as the defaults',
  remote: '-r',
  examples: [
    'pwts metadata 0 default.audio.sink',
    'pwts metadata -n settings 0 clock.force-quantum 256',
  ],
})
  .argument('[id]', 'the object that an entry is about; 0 is the daemon', objectId)
  .argument('[key]', "the entry's key")
  .argument('[value]', 'the value to set')
  .argument('[type]', "the value's type, such as Spa:String:JSON")
  .option('-l, --list', 'list the stores of metadata')
  .option('-m, --monitor', 'print each change, until Ctrl-C')
  .option('-d, --delete', 'delete the entry, all of an object, or all')
  .option('-n, --name <name>', 'the store (default: "default")')
  .action(
    async (subject: number | undefined, key: Word, value: Word, type: Word, flags: MetadataFlags) =>
      (await import('../graph/metadata.js')).metadata({ subject, key, value, type }, flags),
  );
