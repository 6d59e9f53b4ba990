import { parseSpaJson } from '@pipewire-ts/spa-pod';
import type { Context } from '../core/context.js';
import { Metadata } from '../objects/metadata.js';
import type { Node } from '../objects/node.js';

/** The classes that can be each default, in the order of preference. */
const KINDS = {
  'audio.sink': [/^Audio\/(Sink|Duplex)/],
  'audio.source': [/^Audio\/(Source|Duplex)/, /^Audio\/Sink/],
  'video.source': [/^Video\/Source/],
};

export type DefaultKind = keyof typeof KINDS;

const priorityOf = ({ props }: Node): number => Number(props['priority.session']) || 0;

/** The `default` metadata: the devices that users have chosen, and those that are in use. */
export class Defaults {
  readonly metadata: Metadata;

  constructor(context: Context) {
    this.metadata = new Metadata(context, { 'metadata.name': 'default' });
  }

  /** The nodes that can be a default, best first. A sandbox must not draw everyone's streams. */
  candidates(kind: DefaultKind, nodes: readonly Node[]): Node[] {
    const ranked = KINDS[kind].flatMap((classes) =>
      nodes
        .filter(
          (node) =>
            classes.test(node.mediaClass) && node.allPorts.length > 0 && !node.owner.restricted,
        )
        .sort((a, b) => priorityOf(b) - priorityOf(a)),
    );
    const chosen = this.#configured(kind);
    return [...ranked.filter(({ props }) => props['node.name'] === chosen), ...ranked];
  }

  publish(nodes: readonly Node[]): void {
    for (const kind of Object.keys(KINDS) as DefaultKind[]) {
      const name = this.candidates(kind, nodes).at(0)?.props['node.name'];
      const value = name === undefined ? null : JSON.stringify({ name });
      this.metadata.apply({ subject: 0, key: `default.${kind}`, type: 'Spa:String:JSON', value });
    }
  }

  #configured(kind: DefaultKind): unknown {
    try {
      return (
        parseSpaJson(this.metadata.get(0, `default.configured.${kind}`) ?? '{}') as {
          name?: unknown;
        }
      ).name;
    } catch {
      return undefined;
    }
  }
}
