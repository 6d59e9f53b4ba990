// What stream and server build their nodes from. Nothing here is offered to users.
export { AudioAdapter, frameBytesOf, type AdapterOptions } from './audio/audio-adapter.js';
export { MeterAdapter, type Measurement } from './audio/meter-adapter.js';
export { RingAdapter } from './audio/ring-adapter.js';
export { SideAdapter } from './audio/side-adapter.js';
export type { ControlOwner } from './device/control-plugin.js';
export { HostedDevice } from './device/hosted-device.js';
export { HostedMonitor } from './device/hosted-monitor.js';
export { importDefault, loadDefinition, toError } from './device/load-definition.js';
export {
  combineLatencies,
  latencyFromParam,
  latencyToParam,
  type Latency,
} from './graph/latency.js';
export { leaseDataLoop, type LoopLease, type WorkerLoop } from './graph/loop-lease.js';
export type { Port } from './graph/port.js';
export type { RealtimeNode } from './graph/realtime-node.js';
export type { StreamNode } from './graph/stream-node.js';
export { TimerNode } from './graph/timer-node.js';
export type { GroupAdapter } from './group/group-adapter.js';
export { SharedNetwork } from './group/shared-network.js';
export { SharedPlugin } from './group/shared-plugin.js';
export { copying, StreamGroup, type GroupSetup } from './group/stream-group.js';
export { MidiNode } from './midi/midi-node.js';
export type { HostedPlugin, PluginCarrier } from './plugin/hosted-plugin.js';
export { loadPlugin, type LoopWorker } from './plugin/load.js';
export { nodeFor } from './plugin/node-for.js';
export { ScriptAdapter } from './plugin/script-adapter.js';
export { FramePace } from './video/frame-pace.js';
export { FrameReceiver } from './video/frame-receiver.js';
export { FrameSender } from './video/frame-sender.js';
export type { VideoNode } from './video/video-node.js';
export type { VideoPortOptions } from './video/video-port.js';
