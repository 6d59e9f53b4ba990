import type { Props } from '@pipewire-ts/client';
import type { FilterNetwork } from '@pipewire-ts/native-core';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { defineModule, openFilterGroup, type FilterStreamOptions } from '@pipewire-ts/stream';
import { reportUpmix } from './common/format.js';
import { ARGS } from './echo-cancel/args.js';
import { DebugRecording } from './echo-cancel/debug-recording.js';
import { cancellerOf, playDelayOf, type Switches } from './echo-cancel/settings.js';
import { describeStreams, type Role } from './echo-cancel/streams.js';
import { MAX_CHANNELS, MAX_RATE, numbersFrom, Wiring } from './echo-cancel/wiring.js';

export { voiceFilter } from './echo-cancel/voice-filter.js';

type Channels = Record<Role, number[]>;

/** The network's first outputs repeat its inputs, for the playback and the debug recording. */
function numberChannels(sink: number, capture: number, source: number): Channels {
  return {
    sink: numbersFrom(0, sink),
    playback: numbersFrom(0, sink),
    capture: numbersFrom(sink, capture),
    source: numbersFrom(sink + capture, source),
  };
}

/** A source with other channels than the capture gives the mean of the microphones on each. */
async function wire(
  wiring: Wiring,
  { sink, capture, source }: Channels,
  switches: Switches | undefined,
  playDelay: number,
): Promise<FilterNetwork> {
  let voices = await wiring.fold(capture, source.length === capture.length ? Infinity : 1);
  if (switches) {
    if (voices.length > MAX_CHANNELS) {
      const message = `The module echo-cancel cleans at most ${MAX_CHANNELS} channels, but its capture and source have ${voices.length}. Set audio.position in source.props.`;
      throw new PipeWireError('ERR_INVALID_ARGUMENT', message);
    }
    const references = await wiring.delay(await wiring.fold(sink, MAX_CHANNELS), playDelay);
    voices = await wiring.cancel(voices, references, switches);
  }
  const inputs = [...sink, ...capture];
  const cleaned = source.map((_, channel) => voices[channel % voices.length]);
  return wiring.finish(inputs.length, [...inputs, ...cleaned]);
}

/**
 * Adds a sink that plays to the speakers, and a source that gives the microphone without the echo of
 * that sink. With `monitor.mode` there is no sink, and the echo of the default sink is removed.
 * @example
 * ```ts
 * await loadModule(core, echoCancel, { 'source.props': { 'node.name': 'clean-microphone' } });
 * ```
 */
export default defineModule({
  name: 'echo-cancel',
  description: 'Gives the microphone without the echo of what is played',
  args: ARGS,
  async load(host) {
    const { core, args, instanceName, signal, own, reportError } = host;
    const switches = cancellerOf(args, reportError);
    const rate = Math.min(args['audio.rate'] ?? 48_000, switches ? MAX_RATE : Infinity);
    const defaults: Props = switches ? { 'node.latency': '480/48000' } : {};
    const streams = describeStreams(args, instanceName, defaults, reportError);
    const { sink, capture, source } = streams;
    const channels = numberChannels(
      sink.positions.length,
      capture.positions.length,
      source.positions.length,
    );

    const wiring = new Wiring(rate);
    const network = await wire(wiring, channels, switches, playDelayOf(args, reportError));
    const group = own(await openFilterGroup(core, { rate }));
    await group.setNetwork(network).finally(() => network.close());
    group.setLatency(wiring.latency);

    const optionsOf = (role: Role): FilterStreamOptions => {
      reportUpmix(streams[role].props, reportError);
      const bypasses = role === 'sink' || role === 'playback';
      const limits = { signal, timeout: Infinity, waitForLink: false };
      return {
        ...streams[role],
        ...limits,
        channels: channels[role],
        showControls: true,
        bypasses,
      };
    };
    own(await group.openCapture(optionsOf('capture')));
    if (!args['monitor.mode']) own(await group.openPlayback(optionsOf('playback')));
    own(await group.openCapture(optionsOf('sink')));
    own(await group.openPlayback(optionsOf('source')));

    const all = [...channels.sink, ...channels.capture, ...channels.source];
    const props = {
      'node.name': 'echo-cancel-debug',
      'media.class': 'Stream/Output/Audio/Internal',
    };
    own(new DebugRecording(host, group, all, props)).writeTo(args['debug.aec.wav-path']);
  },
});
