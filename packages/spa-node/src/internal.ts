export { frameBytesOf, type AdapterOptions, AudioAdapter } from './audio/audio-adapter.js';
export { MeterAdapter, type Measurement } from './audio/meter-adapter.js';
export { RingAdapter } from './audio/ring-adapter.js';
export type { BufferLayout, Port } from './graph/port.js';
export type { DriverMode, RealtimeNode } from './graph/realtime-node.js';
export {
  combineLatencies,
  latencyFromParam,
  latencyToParam,
  type Latency,
} from './graph/latency.js';
export { leaseDataLoop, type LoopLease } from './graph/loop-lease.js';
export { TimerNode } from './graph/timer-node.js';
export type { StreamNode } from './graph/stream-node.js';
export { MidiNode } from './midi/midi-node.js';
export { MAX_SYSEX_BYTES, SYSEX_END } from './midi/midi1.js';
export { CONTROL_TYPE_OF, MidiTranslator, type MidiProtocol } from './midi/translator.js';
export { packetWords } from './midi/ump.js';
export type { HostedPlugin, PluginCarrier } from './plugin/hosted-plugin.js';
export { loadPlugin, nodeFor } from './plugin/load.js';
export type { PluginWorker } from './plugin/plugin-worker.js';
export { ScriptAdapter } from './plugin/script-adapter.js';
export { requestRealtime } from './graph/realtime-kit.js';
export type {
  Agreement,
  DmaBufAllocation,
  DmaBufAttachment,
  DmaBufPlane,
  DmaBufPort,
  DmaBufSession,
  ReceivedBuffer,
} from './video/dma-buf-support.js';
export { FrameReceiver } from './video/frame-receiver.js';
export { FrameSender } from './video/frame-sender.js';
export { isPixelFormat, PIXEL_FORMATS } from './video/pixel-formats.js';
export { copyFromRgba } from './video/rgba.js';
export { usualMatrix } from './video/color-matrix.js';
export { FramePace } from './video/frame-pace.js';
export { MAX_SIDE } from './video/plane-layout.js';
export { MAX_FRAMERATE, rateOf, toOffers, type FormatOffer } from './video/video-format.js';
export type { VideoNode } from './video/video-node.js';
export type { VideoPortOptions } from './video/video-port.js';
export type { ControlOwner } from './device/control-plugin.js';
export { HostedDevice } from './device/hosted-device.js';
export { HostedMonitor } from './device/hosted-monitor.js';
export { loadDefinition } from './device/load-definition.js';
