// FFmpeg as WebAssembly, for its AAC decoder. The other builds of AAC decoders on npm are under the
// GPL, or decode only whole files, and later releases of libav.js leave AAC out.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { shareThread } from '../io/fair-share.js';
import { installedFile } from './installed.js';

const PACKAGE = '@libav.js/variant-mediarecorder-transcoder';
/** The package's main module would replace globals, and wrap each call in a promise. */
const BUILD = 'dist/libav-4.10.6.1.1-mediarecorder-transcoder.wasm';
const LOG_QUIET = -8;

type Call = (...pointersAndNumbers: number[]) => number;
type CallName =
  | `av_${'frame_alloc' | 'grow_packet' | 'log_set_level' | 'packet_alloc' | 'packet_unref'}`
  | `avcodec_${'alloc_context3' | 'open2' | 'receive_frame' | 'send_packet'}`
  | `AVFrame_${'ch_layout_nb_channels' | 'channel_layout' | 'sample_rate'}`
  | `AVCodecContext_${'extradata_s' | 'extradata_size_s' | 'sample_rate_s'}`
  | `AVFrame_${'data_a' | 'nb_samples'}`
  | 'AVPacket_data'
  | 'calloc';

export interface Libav extends Record<`_${CallName}`, Call> {
  /** These views are replaced when the memory grows. */
  HEAPU8: Uint8Array;
  HEAPF32: Float32Array;
  avcodec_find_decoder_by_name(name: string): number;
  avcodec_free_context_js(context: number): void;
  av_packet_free_js(packet: number): void;
  av_frame_free_js(frame: number): void;
}

interface Wasm {
  instantiate(bytes: Uint8Array, imports: object): Promise<{ instance: object }>;
}
type Factory = (options: {
  instantiateWasm(imports: object, done: (instance: object) => void): void;
}) => Promise<Libav>;

let shared: Promise<Libav> | undefined;

/** All decoders share one instance, since each instance takes 24 MiB that only a late collection frees. */
export function loadLibav(): Promise<Libav> {
  return (shared ??= instantiate().catch((error: unknown) => {
    forgetLibav();
    throw error;
  }));
}

/** Makes later decoders use a new instance. */
export function forgetLibav(): void {
  shared = undefined;
}

async function instantiate(): Promise<Libav> {
  const [script, binary] = ['js', 'wasm'].map((extension) =>
    installedFile('Reading AAC', PACKAGE, `${BUILD}.${extension}`),
  );
  const bytes = await readFile(binary);
  const globals = globalThis as unknown as { WebAssembly: Wasm; LibAVFactory?: unknown };
  const before = globals.LibAVFactory;
  const create = createRequire(import.meta.url)(script) as Factory;
  // The script sets this global, where a program's own libav.js would find it.
  if (before) globals.LibAVFactory = before;
  else delete globals.LibAVFactory;
  await shareThread();
  const av = await new Promise<Libav>((resolve, reject) => {
    const instantiateWasm = (imports: object, done: (instance: object) => void): void =>
      void globals.WebAssembly.instantiate(bytes, imports)
        .then(({ instance }) => done(instance))
        .catch(reject);
    create({ instantiateWasm }).then(resolve, reject);
  });
  av._av_log_set_level(LOG_QUIET);
  return av;
}
