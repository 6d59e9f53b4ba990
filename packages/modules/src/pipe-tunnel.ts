import type { Props } from '@pipewire-ts/client';
import { defineModule, exportNode } from '@pipewire-ts/stream';
import { CHANNEL_ARGS, isTrue, NODE_ARGS, propsFrom, RATE_ARG } from './common/args.js';
import { provideFifo } from './pipe-tunnel/fifo.js';
import { pipeFormatOf } from './pipe-tunnel/format.js';
import type { ActivityMessage, PipeArgs } from './pipe-tunnel/plugin-args.js';

const READER = { plugin: './pipe-reader.js', path: '/tmp/fifo_output' };
const WRITER = { plugin: './pipe-writer.js', path: '/tmp/fifo_input' };

const MODES = {
  playback: { ...READER, mediaClass: 'Stream/Output/Audio', mayPause: true },
  capture: { ...WRITER, mediaClass: 'Stream/Input/Audio', mayPause: true },
  sink: { ...WRITER, mediaClass: 'Audio/Sink', mayPause: false },
  source: { ...READER, mediaClass: 'Audio/Source', mayPause: false },
};

/** The arguments that become properties of the node, unless `stream.props` has the same key. */
const PROP_ARGS = {
  ...NODE_ARGS,
  ...RATE_ARG,
  ...CHANNEL_ARGS,
  /** The encoding of the samples in the pipe; `S16` by default. */
  'audio.format': { type: 'string', description: 'The encoding in the pipe, such as S16 or F32LE' },
  /** The path of the FIFO, which is made if it is missing. */
  'pipe.filename': { type: 'string', description: 'The path of the FIFO' },
  /** Replaces the class that follows from `tunnel.mode`. */
  'media.class': { type: 'string', description: "Replaces the mode's class of node" },
  /** The rate to ask the graph for; that of the pipe by default. */
  'node.rate': { type: 'string', description: 'The rate to ask the graph for, such as 1/48000' },
  /** The name or serial of the device that a stream links to. */
  'target.object': { type: 'string', description: 'The device that a stream links to' },
} as const;

/** Carries raw audio between a named pipe (FIFO) and a sink, a source or a stream. */
export default defineModule({
  name: 'pipe-tunnel',
  description: 'Carries raw audio between a named pipe and a sink, a source or a stream',
  args: {
    ...PROP_ARGS,
    /** `sink` and `capture` write to the pipe. `source` and `playback` read from the pipe. */
    'tunnel.mode': {
      type: 'string',
      values: ['playback', 'capture', 'sink', 'source'],
      default: 'playback',
      description: 'sink and capture write to the pipe; source and playback read from it',
    },
    /** Whether the node pauses while the pipe is empty or full. By default, only a stream does. */
    'tunnel.may-pause': {
      type: 'boolean',
      description: 'Pauses the node while the pipe is empty or full',
    },
    /** More properties for the node. They win over the other arguments. */
    'stream.props': { type: 'props', default: {}, description: 'More properties for the node' },
  },
  async load({ core, args, signal, own }) {
    const mode = MODES[args['tunnel.mode']];
    const given: Props = {
      'media.class': mode.mediaClass,
      ...propsFrom(args, Object.keys(PROP_ARGS)),
      ...args['stream.props'],
    };
    const format = pipeFormatOf(given);
    const { path } = own(provideFifo(args['pipe.filename'] ?? mode.path));
    const mayPause = args['tunnel.may-pause'] ?? mode.mayPause;
    const drives = isTrue(given['node.driver']);
    const application = core.props['application.name'];
    const node = await exportNode(core, new URL(mode.plugin, import.meta.url), {
      args: { path, format, mayPause } satisfies PipeArgs,
      // The reader has a timer of its own, which follows the pipe's writer.
      driver: drives && mode.plugin === WRITER.plugin ? 'timer' : undefined,
      props: {
        'node.name': application,
        'application.name': application,
        'media.name': 'pipe',
        'node.rate': `1/${format.rate}`,
        'node.autoconnect': given['media.class'].startsWith('Stream/'),
        // Only a plugin that could drive may set its speed, but stock's node drives only on request.
        ...(!drives && { 'node.driver': false, 'priority.driver': 0 }),
        ...given,
      },
      signal,
    });
    own(node).on('message', (message) => {
      if (node.closed) return;
      // These calls fail only if the node ends, which ends the module with the reason.
      ((message as ActivityMessage).active ? node.resume() : node.pause()).catch(() => {});
    });
  },
});
