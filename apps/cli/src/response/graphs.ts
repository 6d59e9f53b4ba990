// Finds the filter graphs in what `pwts inspect` is given.
import { readConfig } from '@pipewire-ts/client';
import {
  parseChannelPositions,
  parseSpaJson,
  stringifySpaJson,
  type SpaJson,
} from '@pipewire-ts/spa-pod';
import { report } from '../report.js';
import type { Settings } from '../run-plugin.js';

const GRAPH_MODULE = /^(?:libpipewire-module-)?(filter-chain|parametric-equalizer)$/;

type Args = Record<string, SpaJson>;

export interface NamedGraph {
  title: string;
  /** The module's arguments as text. */
  args: string;
  /** The channels' positions, where the arguments name them. */
  inputs: string[];
  outputs: string[];
}

/** A module's name without arguments asks for the list of its arguments instead. */
export const namesGraphs = (subject: string, settings: Settings): boolean =>
  /\.(conf|txt)$/i.test(subject) || (GRAPH_MODULE.test(subject) && settings.size > 0);

function positionsOf(args: Args, stream: string): string[] {
  const props = { ...args, ...(args[stream] as Args) };
  const names = [props['audio.layout'] ?? props['audio.position'] ?? []].flat() as string[];
  try {
    return parseChannelPositions(names.join(' '));
  } catch {
    // Opening the graph reports this.
    return [];
  }
}

function named(module: string, args: Args): NamedGraph {
  const kind = GRAPH_MODULE.exec(module)![1];
  const needed = kind === 'filter-chain' ? 'filter.graph' : 'equalizer.filepath';
  if (args[needed] === undefined) throw new Error(`The module ${kind} needs ${needed}.`);
  const name = ['node.description', 'equalizer.description', 'node.name', 'equalizer.filepath']
    .map((key) => args[key])
    .find((value) => typeof value === 'string');
  return {
    title: name ? `${kind}: ${name}` : kind,
    args: stringifySpaJson(args),
    inputs: positionsOf(args, 'capture.props'),
    outputs: positionsOf(args, 'playback.props'),
  };
}

/** `settings` are arguments of each module, and win over a file's. */
export async function findGraphs(subject: string, settings: Settings): Promise<NamedGraph[]> {
  const given: Args = Object.fromEntries(
    [...settings].map(([key, text]) => [key, /^\s*[[{]/.test(text) ? parseSpaJson(text) : text]),
  );
  if (GRAPH_MODULE.test(subject)) return [named(subject, given)];
  if (/\.txt$/i.test(subject))
    return [named('parametric-equalizer', { 'equalizer.filepath': subject, ...given })];
  const config = await readConfig(subject, { onWarning: ({ message }) => report(message) });
  const modules = config.modules.filter(({ name }) => GRAPH_MODULE.test(name));
  if (modules.length === 0)
    throw new Error(`${config.files[0]} has no filter-chain or parametric-equalizer module.`);
  return modules.map(({ name, args }) => named(name, { ...args, ...given }));
}
