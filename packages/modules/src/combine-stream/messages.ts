// What the combine-stream module tells its plugin.

/** The plugin's `host.args`. */
export type CombinerArgs = {
  /** Whether sound goes from the combined node to the branches, and not the other way. */
  splits: boolean;
  /** The combined node's number of channels. */
  channels: number;
};

/** A branch is the stream to or from one device. */
export type CombinerMessage =
  /** `sources` has, for each of the branch's channels, the index of a combined channel. */
  | { type: 'add'; branch: number; sources: number[] }
  | { type: 'delay'; branch: number; seconds: number }
  | { type: 'remove'; branch: number };

export const combinedPort = (channel: number): string => `combined.${channel}`;

export const branchPort = (branch: number, channel: number): string => `branch${branch}.${channel}`;
