import { parseChannelPositions, type ChannelPosition } from '@pipewire-ts/spa-pod';

/** Reads the value of `--channel-map`. An error says where the names are listed. */
export function parseChannelMap(map: string): ChannelPosition[] {
  try {
    return parseChannelPositions(map);
  } catch (cause) {
    const hint = 'See pwts play --list-layouts and --list-channel-names.';
    throw new Error(`${(cause as Error).message} ${hint}`, { cause });
  }
}
