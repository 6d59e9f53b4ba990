import type { Core } from '@pipewire-ts/client';
import { MAX_QUANTUM, USUAL_QUANTUM_LIMIT } from '@pipewire-ts/native-core/internal';
import type { MidiProtocol } from '@pipewire-ts/spa-node';

/** Whether the daemon is of the given release, such as `'1.3.81'`, or a later one. */
export function isAtLeast(core: Core, release: string): boolean {
  const rank = (version: string): number => {
    const [major = 0, minor = 0, patch = 0] = version.split('.').map((part) => parseInt(part) || 0);
    return major * 1e6 + minor * 1e3 + patch;
  };
  return rank(core.info.version) >= rank(release);
}

/** The protocol in which MIDI has to be sent, or undefined if either protocol will do. */
export function midiWireOf(core: Core): MidiProtocol | undefined {
  if (!isAtLeast(core, '1.3.81')) return 'midi1';
  // Until 1.6.3, the sequencer's ports or pw-midirecord drop MIDI 1.0 bytes, without saying so
  // in their format. A port that wants MIDI 1.0 does say so, and that port's mixer translates UMP.
  return isAtLeast(core, '1.6.3') ? undefined : 'ump';
}

/**
 * The most frames that the daemon's configuration allows in a cycle, up to the most that our nodes
 * support.
 */
export function quantumLimit(core: Core): number {
  const configured = Number(core.info.props['default.clock.quantum-limit']) || 0;
  return Math.min(Math.max(Math.floor(configured), USUAL_QUANTUM_LIMIT), MAX_QUANTUM);
}

/** The rate at which the daemon's graph runs unless a stream or the user asks for another. */
export function defaultRate(core: Core): number {
  return Number(core.info.props['default.clock.rate']) || 48_000;
}

/** The seconds of the daemon's longest cycle, at the lowest rate that it is likely to run at. */
export function longestCycle(core: Core): number {
  return quantumLimit(core) / Math.min(Math.max(defaultRate(core), 8000), 44_100);
}

/** Whether the daemon passes capabilities between linked ports. */
export function relaysCapabilities(core: Core): boolean {
  return isAtLeast(core, '1.5.84');
}
