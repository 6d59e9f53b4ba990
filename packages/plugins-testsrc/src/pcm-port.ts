import type { PcmPortDeclaration, PluginArgs } from '@pipewire-ts/spa-node';

/** A port of floats, with the args `channels` and `rate`. The host checks them. */
export function pcmPort({
  channels = 2,
  rate = { min: 1000, max: 768_000 },
}: PluginArgs): PcmPortDeclaration {
  return {
    kind: 'pcm',
    formats: [{ format: 'F32', rate: rate as number, channels: channels as number }],
  };
}
