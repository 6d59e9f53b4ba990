export type { Dither } from '@pipewire-ts/native-core';
export {
  createConverter,
  resample,
  type Converter,
  type ConverterOptions,
  type ConverterProgress,
  type ResampleOptions,
  type SamplesOrBytes,
  type SampleSpec,
} from '@pipewire-ts/spa-node';
export type { DriverMode, MidiProtocol } from '@pipewire-ts/spa-node';
export { PipeWireError, type ChannelPosition } from '@pipewire-ts/spa-pod';
export {
  openApplicationCapture,
  type ApplicationCaptureOptions,
} from './audio/application-capture.js';
export type { AudioStream, AudioStreamEvents } from './audio/audio-stream.js';
export type { BufferedStream } from './audio/buffered-stream.js';
export type { AudioChunk } from './audio/capture-queue.js';
export type { CaptureEvents, CaptureStream } from './audio/capture.js';
export {
  openLoopback,
  type Loopback,
  type LoopbackEndOptions,
  type LoopbackEvents,
  type LoopbackOptions,
} from './audio/loopback.js';
export { openMeter, type Meter, type MeterEvents, type MeterOptions } from './audio/meter.js';
export type { MeterReading } from './audio/meter-readings.js';
export {
  openCapture,
  openPlayback,
  openVirtualSink,
  openVirtualSource,
  type VirtualDeviceOptions,
} from './audio/open.js';
export type {
  AudioOptions,
  AudioStreamOptions,
  CaptureOptions,
  MonitorOption,
} from './audio/options.js';
export type { PlaybackEvents, PlaybackStream } from './audio/playback.js';
export type { RealtimeStream, RealtimeStreamOptions } from './audio/realtime-stream.js';
export type { SampleArrays, SampleFormat } from './audio/samples.js';
export type { StreamTime } from './audio/stream-clock.js';
export type { ControlEvents, ControlOptions } from './device/control-life.js';
export type { ExportedControl } from './device/exported-control.js';
export {
  exportDevice,
  type ExportDeviceOptions,
  type ExportedDevice,
  type ExportedDeviceEvents,
} from './device/export-device.js';
export { exportMonitor, type ExportedMonitor } from './device/export-monitor.js';
export {
  exportNode,
  type ExportedNode,
  type ExportedNodeEvents,
  type ExportNodeOptions,
} from './export-node.js';
export type { LocalNodeEvents } from './host/events.js';
export type { LocalNode } from './host/local-node.js';
export type { PluginEvents } from './host/plugin-control.js';
export type { NodeOptions } from './host/node-options.js';
export type { RoutedStream, RoutedStreamEvents } from './host/routed-stream.js';
export type { Stream } from './host/stream.js';
export { openMidiInput, type MidiInput, type MidiInputEvents } from './midi/input.js';
export type { MidiEvent } from './midi/input-queue.js';
export type { MidiStream } from './midi/midi-stream.js';
export type { MidiMessages, MidiOptions } from './midi/options.js';
export { openMidiOutput, type MidiOutput } from './midi/output.js';
export type { StreamPeer, TargetOptions } from './routing/target-options.js';
export { TargetGoneError } from './routing/target.js';
export { openTimerDriver, type TimerDriver } from './timer-driver.js';
export type {
  CapturedFrame,
  OutputFrame,
  PixelFormat,
  SendOptions,
  VideoFormatChoice,
  VideoInfo,
  VideoPlane,
} from '@pipewire-ts/spa-node';
export { openVideoCapture, type VideoCapture, type VideoCaptureOptions } from './video/capture.js';
export { openVideoOutput, type VideoOutput, type VideoOutputOptions } from './video/output.js';
export { checkVideoOptions, type VideoOptions } from './video/options.js';
export type { VideoStream, VideoStreamEvents } from './video/video-stream.js';
export {
  openVirtualCamera,
  type VirtualCamera,
  type VirtualCameraEvents,
  type VirtualCameraOptions,
} from './video/virtual-camera.js';
export type { ArgDeclaration, ArgDeclarations, CheckedArgs, GivenArgs } from './module/args.js';
export { defineModule, type ModuleDefinition, type ModuleHost } from './module/define-module.js';
export { listModules, resolveModule } from './module/find-module.js';
export { loadModule, type LoadModuleOptions } from './module/load-module.js';
export type { LoadedModule, ModuleEvents } from './module/loaded-module.js';
export {
  openFilterGroup,
  type FilterCaptureOptions,
  type FilterGroup,
  type FilterGroupEvents,
  type FilterGroupOptions,
  type FilterStreamOptions,
} from './group/filter-group.js';
export {
  openNodeGroup,
  type GroupCaptureOptions,
  type GroupStreamOptions,
  type NodeGroup,
  type NodeGroupEvents,
  type NodeGroupOptions,
} from './group/node-group.js';
export type { VoiceFilter, VoiceFilterSetup, VoiceOptions } from './voice/voice-options.js';
