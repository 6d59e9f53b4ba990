export { PipeWireError } from '@pipewire-ts/spa-pod';
export type { Dither, FdEvents, SampleEncoding } from '@pipewire-ts/native-core';
export type { SampleSpec } from './dsp/converter-side.js';
export {
  createConverter,
  type Converter,
  type ConverterOptions,
  type ConverterProgress,
  type SamplesOrBytes,
} from './dsp/converter.js';
export { RateMatcher } from './dsp/rate-matcher.js';
export { resample, type ResampleOptions } from './dsp/resample.js';
export type { SampleArrays, SampleFormat } from './dsp/sample-formats.js';
export { defineDevice, defineMonitor } from './plugin/define-device.js';
export type * from './plugin/device-types.js';
export type { NumberChoice } from './plugin/choices.js';
export { probeRealtime } from './priority/probe-realtime.js';
export type { RealtimeOutcome } from './priority/realtime-kit.js';
export type { MidiProtocol } from './midi/translator.js';
export { defineNode } from './plugin/define-node.js';
export type * from './plugin/node-types.js';
export type * from './plugin/port-types.js';
export type {
  BooleanProp,
  NumberProp,
  PropDeclaration,
  PropDeclarations,
  PropDetails,
  PropValue,
  PropValues,
  StringProp,
} from './plugin/prop-types.js';
export type { CapturedFrame } from './video/captured-frame.js';
export type { DmaBufSupport, Timeline } from './video/dma-buf-support.js';
export type { FenceOptions, Frame, SyncPoint, VideoPlane } from './video/frame.js';
export type {
  Cursor,
  CursorBitmap,
  FrameHeader,
  FrameMetas,
  Region,
  Transform,
} from './video/metas.js';
export type { OutputFrame, SendOptions } from './video/output-frame.js';
export type { CompressedFormat, PixelFormat } from './video/pixel-formats.js';
export { planeLayout, type PlaneLayout } from './video/plane-layout.js';
export type { VideoFormatChoice, VideoInfo } from './video/video-format.js';
export {
  listFactories,
  type FactorySearch,
  type PluginFactory,
} from './factories/list-factories.js';
export { resolvePlugin } from './factories/resolve-plugin.js';
export type { OfflineMidiEvent } from './offline/offline-midi.js';
export {
  createOfflineNode,
  type OfflineData,
  type OfflineNode,
  type OfflineOptions,
  type OfflinePorts,
} from './offline/offline-node.js';
export type { OfflinePicture } from './offline/offline-video.js';
export {
  createPluginFilter,
  type PluginFilter,
  type PluginFilterOptions,
} from './offline/plugin-filter.js';
export { inspectNode, type NodeReport } from './worker/inspect.js';
export type { LoadOptions } from './worker/messages.js';
