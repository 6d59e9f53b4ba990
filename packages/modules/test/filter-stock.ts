// Runs stock 1.6's own filter graph on arrays, with no daemon.
import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { decodeParam, decodePod } from '@pipewire-ts/spa-pod';
import { releases } from '@pipewire-ts/testing';

export const stockRelease = releases.at(-1)!;

export interface StockOptions {
  rate?: number;
  quantum?: number;
  /** By default the graph's own number, times its copies. */
  outputs?: number;
  /** By default the length of the inputs. A graph without inputs needs it. */
  frames?: number;
  /** Such as `LADSPA_PATH`, `LV2_PATH`, or `PIPEWIRE_DEBUG` for a longer log. */
  env?: Record<string, string>;
  /** Controls to set before the cycle that starts at or after `frame`, in order of time. */
  changes?: [frame: number, control: string, value: number][];
}

/** The samples that stock makes of `inputs`. Rejects with its log if it refuses the graph. */
export async function runStock(graph: string, inputs: Float32Array[], options?: StockOptions) {
  return (await observeStock(graph, inputs, options)).outputs;
}

/** Like `runStock`, with all else that stock tells about the graph. */
export async function observeStock(
  graph: string,
  inputs: Float32Array[],
  options: StockOptions = {},
) {
  const { rate = 48_000, quantum = 256, frames = inputs[0]?.length ?? 0, changes = [] } = options;
  const folder = await mkdtemp(join(tmpdir(), 'pwts-graph-'));
  const files = ['graph', 'in', 'out'].map((name) => join(folder, name));
  const numbers = [rate, quantum, frames, inputs.length, options.outputs ?? 0];
  try {
    const source = new Float32Array(inputs.length * frames);
    inputs.forEach((input, i) => source.set(input.subarray(0, frames), i * frames));
    await writeFile(files[0], /^\s*\{/.test(graph) ? graph : `{ ${graph}\n}`);
    await writeFile(files[1], source);
    const { fields, log } = await runPeer([...files, ...numbers, ...changes.flat()], options.env);
    const sink = new Float32Array(new Uint8Array(await readFile(files[2])).buffer);
    const params = (name) =>
      fields(name).map((hex) => decodeParam(name, decodePod(Buffer.from(hex, 'hex'))));
    return {
      outputs: Array.from({ length: Number(fields('outputs')[0]) }, (_, i) =>
        sink.slice(i * frames, (i + 1) * frames),
      ),
      /** In frames. */
      latency: Number(fields('latency').at(-1)),
      propInfo: params('PropInfo'),
      /** As they are after the last cycle. */
      props: params('Props')[0],
      /** The CPU time of each cycle in µs. */
      cycles: fields('cycle').map(Number),
      log,
    };
  } finally {
    await rm(folder, { recursive: true });
  }
}

async function runPeer(args: unknown[], env = {}) {
  const program = stockRelease.peerProgram(`${import.meta.dirname}/filter-graph.peer.c`);
  const { stdout, stderr } = await promisify(execFile)(
    ...stockRelease.command(program, args.map(String)),
    {
      env: {
        PATH: process.env.PATH,
        SPA_PLUGIN_DIR: join(stockRelease.libraries, 'spa-0.2'),
        PIPEWIRE_DEBUG: '2',
        PIPEWIRE_LOG_SYSTEMD: 'false',
        DISABLE_RTKIT: '1',
        ...env,
      },
      maxBuffer: 1 << 28,
    },
  ).catch(({ stderr, signal }) => {
    throw new Error(`Stock ${signal ? `died of ${signal}` : 'refused the graph'}:\n${stderr}`);
  });
  const lines = stdout.split('\n').map((line) => line.split(' '));
  const fields = (word: string) => lines.filter(([first]) => first === word).map((line) => line[1]);
  return { fields, log: stderr.replace(/.*no modules loaded.*\n/, '') };
}

/**
 * The RMS of the difference against the RMS of stock's samples, in dB, in the worst channel.
 * Equal samples give -Infinity. Unequal shapes, a NaN, or a stock that is silent in all channels
 * throw, since they would prove nothing.
 */
export function differenceDb(
  ours: Float32Array | Float32Array[],
  stock: Float32Array | Float32Array[],
): number {
  const [a, b] = [ours, stock].map((side) => (Array.isArray(side) ? side : [side]));
  const [shapeA, shapeB] = [a, b].map((side) => side.map(({ length }) => length).join());
  if (shapeA !== shapeB) throw new Error(`Ours has [${shapeA}] frames, and stock [${shapeB}].`);
  if (!b.some((channel) => channel.some(Boolean))) throw new Error('Stock is silent.');
  const levels = b.map((channel, c) => {
    let [error, signal] = [0, 0];
    for (let i = 0; i < channel.length; i++) {
      error += (a[c][i] - channel[i]) ** 2;
      signal += channel[i] ** 2;
    }
    if (!Number.isFinite(error)) throw new Error(`Channel ${c} has a sample that is not finite.`);
    return error === 0 ? -Infinity : 10 * Math.log10(error / signal);
  });
  return Math.max(...levels);
}
