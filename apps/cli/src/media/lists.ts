import { openGraph, type Core } from '@pipewire-ts/client';
import { audioContainers } from '@pipewire-ts/files';
import { channelLayouts, spaEnums } from '@pipewire-ts/spa-pod';
import { plain } from '../report.js';
import { withCore } from '../with-core.js';
import type { AudioFlags, Direction } from './flags.js';
import { LOSSY_CODECS } from './record-container.js';
import { SAMPLE_FORMATS } from './stream-options.js';

const TARGET_CLASSES = {
  playback: /^Audio\/(Sink|Duplex)/,
  record: /^(Audio\/|Stream\/Output\/Audio)/,
};

/** Prints what a `--list-…` flag asks for, and tells whether there was one. */
export async function printList(
  flags: AudioFlags,
  direction: Direction,
  midi: boolean,
): Promise<boolean> {
  const lines: string[] = [];
  if (flags.listFormats) lines.push(...SAMPLE_FORMATS);
  if (flags.listFormats && direction === 'record') lines.push(...LOSSY_CODECS.keys());
  if (flags.listContainers) lines.push(...Object.keys(audioContainers));
  if (flags.listLayouts)
    for (const [name, map] of channelLayouts) lines.push(`${name}: ${map.join(' ')}`);
  if (flags.listChannelNames) lines.push(...spaEnums.channelPosition.names);
  if (flags.listTargets) {
    await withCore(flags, async (core) => {
      for (const fields of await (midi ? midiTargets : audioTargets)(core, direction))
        lines.push(fields.map(plain).join('\t'));
    });
  }
  for (const line of lines) console.log(line);
  return lines.length > 0 || flags.listTargets === true;
}

async function audioTargets(core: Core, direction: Direction): Promise<string[][]> {
  const graph = await openGraph(core);
  const preferred = graph.getDefault(direction === 'playback' ? 'sink' : 'source');
  return [...graph.nodes.values()]
    .filter(({ props }) => TARGET_CLASSES[direction].test(props['media.class'] ?? ''))
    .map((node) => [
      node === preferred ? '*' : '',
      ...['object.serial', 'node.name', 'media.class', 'node.description'].map(
        (key) => node.props[key] ?? '',
      ),
    ]);
}

async function midiTargets(core: Core, direction: Direction): Promise<string[][]> {
  await core.sync();
  const { globals } = core.registry;
  return [...globals.values()]
    .filter(({ props }) => /raw (midi|UMP)/.test(props['format.dsp'] ?? ''))
    .filter(({ props }) => props['port.direction'] === (direction === 'playback' ? 'in' : 'out'))
    .map(({ props }) => [
      `${globals.get(Number(props['node.id']))?.props['node.name']}:${props['port.name']}`,
    ]);
}
