// Runs a module of ours or its stock namesake, so that one test can compare the two.
import { writeFileSync } from 'node:fs';
import { loadModule } from '@pipewire-ts/stream';
import { scratchFile } from '@pipewire-ts/testing';
import { connectForTest } from '@pipewire-ts/testing/suites';
import { onTestFinished } from 'vitest';

const CLIENT = `
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert support.* = support/libspa-support }
context.modules = [
  { name = libpipewire-module-protocol-native }
  { name = libpipewire-module-client-node }
  { name = libpipewire-module-adapter }
  { name = libpipewire-module-metadata }
  MODULE
]`;

/** Each takes the arguments as SPA-JSON text, and gives a function that unloads the module. */
export const LOADERS = {
  async stock(daemon, name, args) {
    const config = scratchFile(daemon, 'conf');
    const entry = `{ name = libpipewire-module-${name} args = { ${args} } }`;
    writeFileSync(
      config,
      CLIENT.replace('MODULE', () => entry),
    );
    const child = daemon.spawn('pipewire', '-c', config);
    onTestFinished(() => child.stop());
    return () => child.stop();
  },
  async ours(daemon, name, args) {
    const module = await loadModule(
      await connectForTest(daemon),
      `libpipewire-module-${name}`,
      `{ ${args} }`,
    );
    return () => module.close();
  },
};
