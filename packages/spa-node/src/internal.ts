export { defaultOrigins, listEntries } from './factories/list-factories.js';
export { resolveEntry } from './factories/resolve-plugin.js';
export {
  arrayTypeOf,
  encodingOf,
  SAMPLE_FORMATS,
  typeNameOf,
  type Samples,
  type SamplesType,
} from './dsp/sample-formats.js';
export { MAX_SYSEX_BYTES, SYSEX_END } from './midi/midi1.js';
export { CONTROL_TYPE_OF, MidiTranslator } from './midi/translator.js';
export { packetWords } from './midi/ump.js';
export {
  choosePcm,
  positionsOf,
  toEnumFormat,
  toPcmOffers,
  type PcmOffer,
} from './plugin/pcm-formats.js';
export { allows, checkProps } from './plugin/prop-types.js';
export { petitionService, requestRealtime, type ServiceAnswer } from './priority/realtime-kit.js';
export { startLoop, type RunningLoop } from './priority/realtime-loop.js';
export { EVERYTHING, mergeDamage, type Bequest } from './video/bequest.js';
export { chunkOffset, type BufferLayout, type FileRange } from './video/buffer-layout.js';
export {
  dmaBufParams,
  sharedBlock,
  sharedMemoryParams,
  type BufferParams,
} from './video/buffer-params.js';
export { CapturedFrame, type FrameLoan } from './video/captured-frame.js';
export { usualMatrix } from './video/color-matrix.js';
export type {
  Agreement,
  DmaBufAllocation,
  DmaBufAttachment,
  DmaBufPlane,
  DmaBufPort,
  DmaBufSession,
  ReceivedBuffer,
} from './video/dma-buf-support.js';
export { CHUNK_BYTES, findMeta, FrameBuffer, META_BYTES } from './video/frame-buffer.js';
export { admitBuffers, ensureImported } from './video/frame-import.js';
export { OutputFrame } from './video/output-frame.js';
export { dmaBufBlocks, dmaBufChunks, ownBlock } from './video/own-blocks.js';
export { slicesOf, type PlaneSlice } from './video/plane-slices.js';
export { nextBatch } from './video/plane-stock.js';
export { isPixelFormat, PIXEL_FORMATS } from './video/pixel-formats.js';
export { MAX_SIDE, planesInBlock } from './video/plane-layout.js';
export { copyFromRgba } from './video/rgba.js';
export { isReleased, whenDrawn } from './video/sync-points.js';
export {
  MAX_FRAMERATE,
  rateOf,
  toOffers,
  toVideoInfo,
  type FormatOffer,
} from './video/video-format.js';
export { closeFiles, duplicateLayouts, duplicator, filesOf } from './worker/lent-files.js';
export {
  unpackError,
  type AllocatedBuffer,
  type Command,
  type NodeState,
  type PortState,
  type ProcessLatency,
  type Report,
} from './worker/messages.js';
export { changesIn, propInfos, propsParam } from './worker/plugin-props.js';
export type { PluginState } from './worker/plugin-state.js';
export { PluginThread } from './worker/plugin-thread.js';
export { PluginWorker } from './worker/plugin-worker.js';
