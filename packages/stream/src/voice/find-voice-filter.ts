// The voice filter is in an optional package, which itself depends on this one.
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { resolveModule } from '../module/find-module.js';
import type { VoiceFilter } from './voice-options.js';

/** A variable, so that neither the compiler nor a bundler looks for the package. */
const ENTRY = '@pipewire-ts/modules/echo-cancel';

/** A package manager may show the package only to the application, so that is searched next. */
const PLACES = [(): string => ENTRY, (): string => resolveModule('echo-cancel').href];

export async function findVoiceFilter(): Promise<VoiceFilter> {
  let cause: unknown;
  for (const place of PLACES) {
    try {
      const { voiceFilter } = (await import(place())) as { voiceFilter?: VoiceFilter };
      if (voiceFilter) return voiceFilter;
    } catch (error) {
      cause = error;
    }
  }
  throw new PipeWireError(
    'ERR_MISSING_LIBRARY',
    `echoCancel and noiseSuppression need the package @pipewire-ts/modules. Run: npm install @pipewire-ts/modules. In a bundled app, import voiceFilter from that package and pass it as an option.`,
    { cause },
  );
}
