import { once } from 'node:events';
import type { Core, Global } from '@pipewire-ts/client';
import { parseProps } from '../props.js';
import { untilInterrupted, withCore, type RemoteFlags } from '../with-core.js';
import { listPorts, type ListFlags } from './link-list.js';
import { isNamed, portPairs } from './lookup.js';
import { makeLink } from './make-link.js';
import { answered } from './patience.js';
import { endsOf, portNames } from './port-names.js';

export interface LinkFlags extends RemoteFlags, ListFlags {
  linger?: boolean;
  passive?: boolean;
  props?: string[];
  wait?: boolean;
  disconnect?: boolean;
}

const globalsOf = (core: Core, wanted: string): Global[] =>
  [...core.registry.globals.values()].filter(({ type }) => type === wanted);

function findNodes(core: Core, word: string): Global[] {
  return globalsOf(core, 'Node').filter(({ id, props }) =>
    [String(id), props['node.name'], props['object.path']].some((name) => isNamed(name, word)),
  );
}

function findPorts(core: Core, word: string, direction: 'in' | 'out'): Global[] {
  return globalsOf(core, 'Port').filter((port) => {
    const node = core.registry.globals.get(Number(port.props['node.id']));
    if (!node || port.props['port.direction'] !== direction) return false;
    return [String(port.id), ...portNames(node, port)].some((name) => isNamed(name, word));
  });
}

function findPairs(core: Core, output: string, input: string): [Global, Global][] {
  const [from] = findNodes(core, output);
  const targets = findNodes(core, input);
  const to = targets.find((node) => node !== from) ?? targets[0];
  if (from && to) return portPairs(globalsOf(core, 'Port'), from, to);
  const [[source], [sink]] = [findPorts(core, output, 'out'), findPorts(core, input, 'in')];
  if (source && sink) return [[source, sink]];
  if (!source && !from)
    throw new Error(`There is no output port or node "${output}". See pwts link -o.`);
  if (!sink && !to) throw new Error(`There is no input port or node "${input}". See pwts link -i.`);
  throw new Error('Give two ports or two nodes, not one of each.');
}

async function awaitPairs(core: Core, output: string, input: string): Promise<[Global, Global][]> {
  for (;;) {
    try {
      return findPairs(core, output, input);
    } catch {
      await once(core.registry, 'add');
      await core.sync();
    }
  }
}

async function connectPorts(
  core: Core,
  output: string,
  input: string,
  flags: LinkFlags,
): Promise<void> {
  const props = parseProps('--props', flags.props);
  if (flags.linger || !flags.monitor) props['object.linger'] = 'true';
  if (flags.passive) props['link.passive'] = 'true';
  const pairs = await (flags.wait ? awaitPairs : findPairs)(core, output, input);
  const links = pairs.map(([from, to]) =>
    makeLink(core, { ...props, 'link.output.port': from.id, 'link.input.port': to.id }),
  );
  // One pair that is linked already does not keep the others from it.
  await answered(Promise.allSettled(links));
  await Promise.all(links);
}

async function disconnect(core: Core, output: string, input: string | undefined): Promise<void> {
  const portIds = (word: string, direction: 'in' | 'out'): number[] => {
    const nodes = findNodes(core, word).map(({ id }) => String(id));
    const ofNodes = globalsOf(core, 'Port').filter(({ props }) => nodes.includes(props['node.id']));
    return [...ofNodes, ...findPorts(core, word, direction)].map(({ id }) => id);
  };
  const ends = input === undefined ? undefined : [portIds(output, 'out'), portIds(input, 'in')];
  const links = globalsOf(core, 'Link').filter((link) =>
    ends ? endsOf(link).every((id, side) => ends[side].includes(id)) : String(link.id) === output,
  );
  if (links.length === 0)
    throw new Error(`There is no link ${ends ? `from "${output}" to "${input}"` : output}.`);
  await answered(Promise.all(links.map(({ id }) => core.registry.destroy(id))));
}

function chooseWork(
  output: string | undefined,
  input: string | undefined,
  flags: LinkFlags,
): (core: Core) => Promise<void> {
  if (flags.disconnect) {
    if (output === undefined)
      throw new Error("Give a link's id, or the output and the input to disconnect.");
    return (core) => disconnect(core, output, input);
  }
  if (flags.output || flags.input || flags.links || flags.latency)
    return (core) => answered(listPorts(core, [output, input], flags));
  if (flags.id) throw new Error('-I needs one of -o, -i and -l.');
  if (output === undefined || input === undefined)
    throw new Error('Give an output and an input to connect, or -o, -i or -l for a list.');
  return (core) => connectPorts(core, output, input, flags);
}

export async function link(
  output: string | undefined,
  input: string | undefined,
  flags: LinkFlags,
): Promise<void> {
  const work = chooseWork(output, input, flags);
  await withCore(flags, (core) => {
    if (flags.monitor) return untilInterrupted(core, work(core));
    const lost = new Promise<never>((_, reject) => core.once('disconnect', reject));
    return Promise.race([work(core), lost]);
  });
}
