// The objects to draw, from the daemon or from pw-dump's JSON.
import { createReadStream } from 'node:fs';
import type { Core, PipeWireError, Props } from '@pipewire-ts/client';

const TYPES = ['Node', 'Port', 'Link', 'Client', 'Device', 'Factory', 'Module'] as const;
const MAX_DUMP_MIB = 64;

/** What is drawn of any type's info. */
export interface Drawable {
  id: number;
  type: (typeof TYPES)[number];
  props: Props;
  name?: string;
  direction?: string;
  state?: string | number;
  outputNodeId?: number;
  outputPortId?: number;
  inputNodeId?: number;
  inputPortId?: number;
}

const drawnType = (name: unknown): Drawable['type'] | undefined =>
  TYPES.find((type) => type === name);

export async function liveObjects(core: Core): Promise<Drawable[]> {
  const objects = [...core.registry.globals.values()].map(async (global): Promise<Drawable[]> => {
    const type = drawnType(global.type);
    if (!type) return [];
    try {
      return [{ ...(await core.registry.bind(global.id, type)).info, type }];
    } catch (error) {
      if ((error as PipeWireError).code === 'ERR_NOT_FOUND') return [];
      throw error;
    }
  });
  return (await Promise.all(objects)).flat();
}

export async function dumpedObjects(path: string): Promise<Drawable[]> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    const source: AsyncIterable<Buffer> = path === '-' ? process.stdin : createReadStream(path);
    for await (const chunk of source) {
      if ((size += chunk.length) > MAX_DUMP_MIB << 20)
        throw new Error(`It is larger than ${MAX_DUMP_MIB} MiB.`);
      chunks.push(chunk);
    }
    // If the graph changed while pw-dump ran, lists of the changes follow the first.
    const [first] = Buffer.concat(chunks)
      .toString()
      .split(/(?<=^\])\n(?=\[)/m, 1);
    const list: unknown = JSON.parse(first);
    if (!Array.isArray(list)) throw new Error('It is not a list.');
    return list.flatMap(fromDump);
  } catch (cause) {
    throw new Error(`Cannot read ${path} as a dump. ${(cause as Error).message}`, { cause });
  }
}

const textOf = (value: unknown): string =>
  typeof value === 'string' ? value : JSON.stringify(value ?? null);

function fromDump(entry: unknown): Drawable[] {
  const object = (entry ?? {}) as { id?: unknown; type?: unknown; info?: Record<string, unknown> };
  const type = drawnType(textOf(object.type).replace('PipeWire:Interface:', ''));
  const { info } = object;
  if (!type || !info) return [];
  const idOf = (value: unknown, key: string): number => {
    if (typeof value === 'number' && value >>> 0 === value) return value;
    throw new Error(`The ${key} of a ${type} must be a whole number, but is ${textOf(value)}.`);
  };
  const end = (key: string): number | undefined =>
    type === 'Link' ? idOf(info[key], key) : undefined;
  const props = Object.entries(info.props ?? {}).map(([key, value]) => [key, textOf(value)]);
  return [
    {
      id: idOf(object.id, 'id'),
      type,
      props: Object.fromEntries(props) as Props,
      name: textOf(info.name),
      direction: textOf(info.direction),
      state: textOf(info.state),
      outputNodeId: end('output-node-id'),
      outputPortId: end('output-port-id'),
      inputNodeId: end('input-node-id'),
      inputPortId: end('input-port-id'),
    },
  ];
}
