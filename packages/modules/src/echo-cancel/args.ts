import type { ArgDeclarations, CheckedArgs } from '@pipewire-ts/stream';
import { CHANNEL_ARGS, NODE_ARGS, RATE_ARG, RESAMPLE_ARGS } from '../common/args.js';

export const ARGS = {
  ...NODE_ARGS,
  ...CHANNEL_ARGS,
  ...RATE_ARG,
  ...RESAMPLE_ARGS,
  /** Has no effect, as in stock PipeWire. Set it in a stream's properties. */
  'media.class': { type: 'string', description: "No effect; set it in a stream's properties" },
  /** `aec/libspa-aec-webrtc` cancels echo, and `aec/libspa-aec-null` passes the microphone on. */
  'library.name': {
    type: 'string',
    default: 'aec/libspa-aec-webrtc',
    description: 'aec/libspa-aec-webrtc cancels echo, and aec/libspa-aec-null does not',
  },
  /** Has no effect, as in stock PipeWire. Use `library.name`. */
  'aec.method': { type: 'string', description: 'No effect; use library.name' },
  /** The canceller's switches, such as `webrtc.noise_suppression`. */
  'aec.args': {
    type: 'json',
    description: "The canceller's switches, such as webrtc.noise_suppression",
  },
  /** Removes what the default sink plays, in place of offering a sink. */
  'monitor.mode': {
    type: 'boolean',
    default: false,
    description: 'Removes what the default sink plays, in place of offering a sink',
  },
  /** Has no effect, as the module queues no sound. */
  'buffer.max_size': { type: 'number', min: 0, description: 'No effect, as no sound is queued' },
  /** The least seconds by which the echo is late, as a fraction such as `180/1000`. */
  'buffer.play_delay': {
    type: 'string',
    description: 'The least seconds by which the echo is late, such as 180/1000',
  },
  /** A WAV file that gets the channels of the sink, the capture and the source. */
  'debug.aec.wav-path': {
    type: 'string',
    default: '',
    description: 'A WAV file that gets the channels of the sink, the capture and the source',
  },
  /** Properties of the stream that records the microphone. */
  'capture.props': {
    type: 'props',
    default: {},
    description: 'Properties of the stream that records the microphone',
  },
  /** Properties of the source that gives the microphone without echo. */
  'source.props': {
    type: 'props',
    default: {},
    description: 'Properties of the source that gives the microphone without echo',
  },
  /** Properties of the sink whose sound is removed. */
  'sink.props': {
    type: 'props',
    default: {},
    description: 'Properties of the sink whose sound is removed',
  },
  /** Properties of the stream that plays the sink's sound. */
  'playback.props': {
    type: 'props',
    default: {},
    description: "Properties of the stream that plays the sink's sound",
  },
} as const satisfies ArgDeclarations;

export type Args = CheckedArgs<typeof ARGS>;
