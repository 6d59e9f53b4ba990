// A meter's place in the graph: a passive capture that desktops do not take for a recording.
import type { Core, Global, Props, WaitOptions } from '@pipewire-ts/client';
import { MeterAdapter } from '@pipewire-ts/engine';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { runAlong } from '../routing/run-along.js';
import { watchStandIn } from '../routing/stand-in.js';
import type { TargetOptions } from '../routing/target-options.js';
import { globalsOf, isSink, quotedName } from '../routing/target.js';
import { audioMedia } from './audio-media.js';
import { AudioParts } from './audio-parts.js';
import { adapterOptions } from './options.js';

const METER_PROPS = {
  // The indicators of GNOME and KDE list what pipewire-pulse calls source outputs, which are only
  // nodes of the exact class Stream/Input/Audio. WirePlumber's headset switch uses the same test.
  'media.class': 'Stream/Input/Audio/Internal',
  'stream.monitor': true,
  'node.virtual': true,
  // PipeWire 0.3.48 keeps a device running for any unlinked node that wants a driver.
  'node.want-driver': false,
};

export function meterParts(core: Core, given: TargetOptions): AudioParts<MeterAdapter> {
  // The rate and the channels mean nothing, as a meter converts no samples.
  const setup = adapterOptions('capture', { format: 'F32', rate: 48_000, channels: 2 });
  const adapter = new MeterAdapter(setup);
  const options = { ...given, passive: true, fallback: false, autoconnect: true };
  const capture = audioMedia(core, adapter, options);
  return new AudioParts(core, adapter, options, {
    ...capture,
    props: async (target) => ({ ...(await capture.props(target)), ...METER_PROPS }),
    // The user's settings for streams could give the meter another target, or the graph another
    // quantum.
    ignoresConfiguration: true,
  });
}

/** Opens a meter's node like any audio stream's, and keeps it running whenever its source runs. */
export function openMeterNode(parts: AudioParts, limits: WaitOptions): Promise<void> {
  const { life, flow, router, adapter } = parts;
  let stopRunningAlong: (() => void) | undefined;
  life.on('left', () => stopRunningAlong?.());
  adapter.once('closed', () => stopRunningAlong?.());
  watchStandIn(life, router, () => true);
  const insist = (insists: boolean): void => {
    life.updateProps({ 'node.always-process': String(insists) });
    // The daemon looks at that prop only when something else has changed.
    flow.stirGraph();
  };
  const describe = async (): Promise<Props> => {
    const props = await parts.describe();
    if (router.target) checkMonitor(life.core, router.target);
    return props;
  };
  const join = async (): Promise<void> => {
    await life.enter(describe);
    await router.start();
    life.checkOpen();
    stopRunningAlong = runAlong(life.core, () => router.peer?.id, insist);
  };
  return life.open(limits, join, parts.readiness());
}

/** A sink with one port for all channels has no monitor, so opening would wait in vain. */
function checkMonitor(core: Core, target: Global): void {
  const ports = globalsOf(core, 'Port').filter(({ props }) => props['node.id'] === `${target.id}`);
  if (!isSink(target) || ports.length !== 1 || ports[0].props['format.dsp']) return;
  throw new PipeWireError(
    'ERR_UNSUPPORTED',
    `${quotedName(target)} has one port for all channels, and so no monitor to measure. Switch off WirePlumber's audio.no-dsp.`,
  );
}
