import { invalidArgument, isObject } from '@pipewire-ts/client/internal';
import type { FilterNetwork } from '@pipewire-ts/native-core';
import type { PluginArgs } from '@pipewire-ts/spa-node';
import { checkBoolean } from '../host/node-options.js';

/** What a {@link VoiceFilter} has to make a network for. */
export interface VoiceFilterSetup {
  /** The capture's sample rate in Hz. */
  readonly rate: number;
  /** The capture's channels. They are the network's first inputs, and its outputs. */
  readonly channels: number;
  /** The further inputs, which carry what the speakers play; 0 without `echoCancel`. */
  readonly references: number;
  /** Whether the capture has the option `noiseSuppression`. */
  readonly noiseSuppression: boolean;
  /**
   * Starts a plugin on a worker, which then runs the network, and gives the plugin's first message.
   * Call it once at most. It is missing if the capture already has a worker, for its option `process`.
   */
  readonly startWorker?: (plugin: URL, args: PluginArgs) => Promise<unknown>;
}

/** Makes the network that cleans a capture's samples. */
export type VoiceFilter = (setup: VoiceFilterSetup) => Promise<FilterNetwork>;

/**
 * The options of `openCapture` that clean up a voice. They need the package `@pipewire-ts/modules`,
 * a `rate` of at most 96,000 Hz, and at most 8 channels.
 */
export interface VoiceOptions {
  /**
   * Removes from the recording what any program plays on the default sink, or on the sink that
   * `speakers` names as the option `target` would. That sink keeps running while the capture does.
   */
  echoCancel?: boolean | { speakers?: string | number };
  /** Lowers background noise, such as a fan's or a keyboard's. */
  noiseSuppression?: boolean;
  /**
   * For a bundled app, which cannot look for packages: `voiceFilter`, imported from
   * `@pipewire-ts/modules`.
   */
  voiceFilter?: VoiceFilter;
}

/** Checks the voice options, and tells whether any is switched on. */
export function wantsVoice(options: VoiceOptions | undefined): boolean {
  const { echoCancel = false, noiseSuppression, voiceFilter } = options ?? {};
  const isChoice =
    isObject(echoCancel) && Object.keys(echoCancel).every((key) => key === 'speakers');
  if (typeof echoCancel !== 'boolean' && !isChoice)
    throw invalidArgument('echoCancel', 'true, false or { speakers }', echoCancel);
  checkBoolean('noiseSuppression', noiseSuppression);
  if (voiceFilter !== undefined && typeof voiceFilter !== 'function')
    throw invalidArgument('voiceFilter', 'a function', voiceFilter);
  return Boolean(echoCancel || noiseSuppression);
}
