// What the pipe-tunnel module and its two plugins tell each other.
import type { PcmInfo } from '@pipewire-ts/spa-node';

/** The `host.args` of the pipe's reader and writer. */
export type PipeArgs = {
  path: string;
  format: PcmInfo;
  mayPause: boolean;
};

/** A plugin's request to pause or resume its node. */
export interface ActivityMessage {
  active: boolean;
}
