import { isDeepStrictEqual } from 'node:util';
import { encodeParam } from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import type { Node } from '../objects/node.js';
import { isAudio } from './port-config.js';
import { volumeIn, type State, type Volume } from './state.js';

const volumeOf = ({ params }: Node): Volume | undefined =>
  params.decoded('Props').map(volumeIn).find(Boolean);

function keyOf({ mediaClass, props }: Node): string {
  const application = mediaClass.startsWith('Stream/') ? props['application.name'] : undefined;
  return `${mediaClass} ${application ?? props['node.name']}`;
}

/** Gives each device and each application's streams the volume that they last had. */
export class Volumes {
  /** Each node's volume when it was last looked at; null while it is being restored. */
  readonly #seen = new WeakMap<Node, Volume | undefined | null>();

  constructor(private readonly state: State) {}

  /** For a node that has come or changed. A device has its ports by then, and so its channels. */
  update(node: Node): void {
    const { props, trusted } = node;
    if (!isAudio(node) || !trusted || props['state.restore-props'] === 'false') return;
    const [volume, seen] = [volumeOf(node), this.#seen.get(node)];
    if (!volume || seen === null) return;
    this.#seen.set(node, volume);
    if (seen === undefined) this.#restore(node);
    // A stream that only gets other channels has not been turned up or down.
    else if (!isDeepStrictEqual(levelsOf(volume), levelsOf(seen)))
      this.state.volumes.set(keyOf(node), volume);
  }

  #restore(node: Node): void {
    const volume = this.state.volumes.get(keyOf(node));
    if (!volume) return;
    const restored = (): void => void this.#seen.set(node, volumeOf(node) ?? volume);
    node.setParam(PARAM_IDS.Props, encodeParam('Props', volume)).then(restored, restored);
    this.#seen.set(node, null);
  }
}

function levelsOf({ mute, channelVolumes }: Volume): unknown {
  return [mute, new Set(channelVolumes).size === 1 ? channelVolumes[0] : channelVolumes];
}
