// Properties are text, under stock PipeWire's names. The SDK's plugins take typed args of their own.
import type { Props } from '@pipewire-ts/protocol';
import type { PluginArgs } from '@pipewire-ts/spa-node';
import { wordsOf } from '../core/props.js';

/** How to read an arg from the property of the same name, or else from these. */
type Arg = [read: (text: string) => unknown, ...stockKeys: string[]];

const text = (value: string): string => value;
/** Anything else is left for the plugin to refuse. */
const number = (value: string): unknown => (/^\d+(\.\d+)?$/.test(value) ? Number(value) : value);
const sampleFormat = (value: string): unknown =>
  value === 'UNKNOWN' ? undefined : value.replace(/_?LE$|P$/, '').replace(/_BE$/, 'BE');

const AUDIO: Record<string, Arg> = {
  rate: [number, 'audio.rate'],
  channels: [number, 'audio.channels'],
};
const TUNING: Record<string, Arg> = {
  ...AUDIO,
  format: [sampleFormat, 'audio.format'],
  positions: [wordsOf, 'audio.position'],
  period: [number, 'api.alsa.period-size'],
  headroom: [number, 'api.alsa.headroom'],
};
const PCM: Record<string, Arg> = { ...TUNING, device: [text, 'api.alsa.path'] };
const CARDS: Record<string, Arg> = { ...TUNING, profile: [text, 'device.profile'] };
const CAMERA: Record<string, Arg> = { path: [text, 'api.v4l2.path'], fourcc: [text] };

/** Each plugin's args, and the factories of stock PipeWire that it stands for. */
const PLUGINS: Record<string, [args: Record<string, Arg>, ...stockNames: string[]]> = {
  'alsa.sink': [PCM, 'api.alsa.pcm.sink'],
  'alsa.source': [PCM, 'api.alsa.pcm.source'],
  'alsa.card': [
    {
      ...CARDS,
      card: [(path) => path.replace(/^hw:(CARD=)?/, ''), 'api.alsa.path', 'api.alsa.card'],
    },
    ...['api.alsa.pcm.device', 'api.alsa.acp.device'],
  ],
  'alsa.monitor': [CARDS, 'api.alsa.enum.udev'],
  'alsa.sequencer': [{ client: [text] }, 'api.alsa.seq.bridge'],
  'v4l2.source': [CAMERA, 'api.v4l2.source'],
  'v4l2.device': [CAMERA, 'api.v4l2.device'],
  'v4l2.monitor': [{}, 'api.v4l2.enum.udev'],
  'testsrc.audio': [AUDIO, 'audiotestsrc'],
  'testsrc.null-sink': [AUDIO],
  'testsrc.video': [
    { format: [text], width: [number], height: [number], framerate: [number] },
    'videotestsrc',
  ],
};

/** The plugin for a factory's name, with its args. Any plugin but the SDK's gets all properties. */
export function pluginFor(factory: string, props: Props): { name: string; args: PluginArgs } {
  const known = Object.entries(PLUGINS).find(
    ([name, [, ...stockNames]]) => name === factory || stockNames.includes(factory),
  );
  if (!known) return { name: factory, args: props };
  const [name, [table]] = known;
  const args = Object.entries(table).flatMap(([arg, [read, ...stockKeys]]) => {
    // Stock's files give 0 for "as the device likes".
    const isSet = (key: string): boolean => key in props && (props[key] !== '0' || read !== number);
    const key = arg in props ? arg : stockKeys.find(isSet);
    const value = key && read(props[key]);
    return value === undefined ? [] : [[arg, value]];
  });
  return { name, args: Object.fromEntries(args) as PluginArgs };
}
