import {
  arrayOf,
  bool,
  double,
  float,
  id,
  int,
  long,
  named,
  plain,
  rawPod,
  string,
} from './fields.js';
import { objectType } from './object-type.js';
import * as spa from './spa-types.js';
import { controls, labels } from './struct-fields.js';

const floats = arrayOf('Float', float);

const KEYS = {
  device: [0x101, string],
  deviceName: [0x102, string],
  deviceFd: [0x103, plain('Fd')],
  card: [0x104, string],
  cardName: [0x105, string],
  minLatency: [0x106, int],
  maxLatency: [0x107, int],
  periods: [0x108, int],
  periodSize: [0x109, int],
  periodEvent: [0x10a, bool],
  live: [0x10b, bool],
  /** A factor on the speed of a node's resampler, where 1 is unchanged. */
  rate: [0x10c, double],
  quality: [0x10d, int],
  bluetoothAudioCodec: [0x10e, named(spa.BLUETOOTH_CODECS)],
  bluetoothOffloadActive: [0x10f, bool],
  clockId: [0x110, string],
  clockDevice: [0x111, string],
  clockInterface: [0x112, string],
  waveType: [0x10001, int],
  /** A test tone's pitch in hertz. */
  frequency: [0x10002, float],
  /**
   * A linear gain for all channels, where 1 is unchanged. Desktop mixers use `channelVolumes`
   * instead.
   */
  volume: [0x10003, float],
  mute: [0x10004, bool],
  patternType: [0x10005, int],
  ditherType: [0x10006, int],
  truncate: [0x10007, bool],
  /** Each channel's linear gain. Desktop mixers show the cube root. */
  channelVolumes: [0x10008, floats],
  volumeBase: [0x10009, float],
  volumeStep: [0x1000a, float],
  /** The position of each channel in `channelVolumes`. */
  channelMap: [0x1000b, arrayOf('Id', named(spa.CHANNEL_POSITIONS))],
  monitorMute: [0x1000c, bool],
  /** The linear gain of each monitor port. */
  monitorVolumes: [0x1000d, floats],
  /** Nanoseconds that are added to the latency that the node reports. */
  latencyOffsetNsec: [0x1000e, long],
  softMute: [0x1000f, bool],
  /** The part of each channel's gain that software applies, and not the hardware. */
  softVolumes: [0x10010, floats],
  iec958Codecs: [0x10011, arrayOf('Id', named(spa.IEC958_CODECS))],
  volumeRampSamples: [0x10012, int],
  volumeRampStepSamples: [0x10013, int],
  volumeRampTime: [0x10014, int],
  volumeRampStepTime: [0x10015, int],
  volumeRampScale: [0x10016, named(spa.VOLUME_RAMP_SCALES)],
  brightness: [0x20001, float],
  contrast: [0x20002, float],
  saturation: [0x20003, float],
  hue: [0x20004, int],
  gamma: [0x20005, int],
  exposure: [0x20006, int],
  gain: [0x20007, float],
  sharpness: [0x20008, float],
  /** Further controls by name, such as those of a filter chain. */
  params: [0x80001, controls],
} as const;

const PROP_IDS = Object.fromEntries(
  Object.entries(KEYS).map(([name, [key]]) => [name, key]),
) as Record<keyof typeof KEYS, number>;

export const props = objectType(0x40002, 'Props', KEYS);

export const propInfo = objectType(0x40001, 'PropInfo', {
  id: [1, named(PROP_IDS)],
  name: [2, string],
  type: [3, rawPod],
  labels: [4, labels],
  container: [5, id],
  params: [6, bool],
  description: [7, string],
});
