// Unpacks one of the rig's Debian roots, named by the argument.
import { roots } from '@pipewire-ts/testing';

const root = roots.find(({ name }) => name === process.argv[2]);
try {
  root.prepare();
} catch (error) {
  console.error(`This machine cannot unpack ${root.root}: ${error.message}`);
}
