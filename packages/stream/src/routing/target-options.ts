import type { NodeOptions } from '../host/node-options.js';

/** The options of a stream that is linked to a target. */
export interface TargetOptions extends NodeOptions {
  /**
   * The node to link to: its `node.name` or `object.serial` as a string, or its global id as a
   * number. `NAME.monitor` is what the sink `NAME` plays. The default is the session's default device.
   */
  target?: string | number;
  /**
   * With `false`, the session manager leaves linking to you, and opening waits for no link. True by
   * default, except for a virtual device.
   */
  autoconnect?: boolean;
  /**
   * With `false`, no other device ever stands in for the target: an audio stream waits for the
   * target's return, and a video stream ends. Without a `target`, the stream keeps to the device
   * that is the default at opening. True by default.
   */
  fallback?: boolean;
  /**
   * With `true`, the stream runs only while something else keeps the device running. Opening then
   * waits only for the link. False by default.
   */
  passive?: boolean;
  /**
   * With `false`, opening resolves once the node is in the graph, and the stream waits for a device as
   * long as it takes. It emits an `error`, and goes on waiting, if after two seconds it has no link or
   * the node in its prop `target.object` is missing. True by default.
   */
  waitForLink?: boolean;
}

/** The node at the other end of a stream's links. */
export interface StreamPeer {
  /** The node's global id. */
  id: number;
  /** The node's `node.name`, or '' if it has none. */
  name: string;
  /** A name to show to people. */
  description: string;
  /** Such as `'Audio/Source'`. For a capture, `'Audio/Sink'` means the monitor of that sink. */
  mediaClass?: string;
}
