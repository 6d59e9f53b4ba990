import { isDeepStrictEqual } from 'node:util';
import { parseSpaJson } from '@pipewire-ts/spa-pod';
import type { Context } from '../core/context.js';
import { Metadata } from '../objects/metadata.js';
import type { Node } from '../objects/node.js';
import type { State } from './state.js';

/** The classes of device that can be each default, in the order of preference. */
const KINDS = {
  'audio.sink': [/^Audio\/(Sink|Duplex)/],
  'audio.source': [/^Audio\/(Source|Duplex)/, /^Audio\/Sink/],
  'video.source': [/^Video\/Source/],
};
const ALL_KINDS = Object.keys(KINDS) as DefaultKind[];

export type DefaultKind = keyof typeof KINDS;

/** What of a device counts for the defaults. */
interface Standing {
  name?: string;
  priority: number;
  /** For each of `ALL_KINDS`: the index of its class there, or -1. */
  classes: number[];
}

/** A sandbox must not draw everyone's streams. */
export const mayBeDefault = ({ trusted, owner }: Node): boolean => trusted && !owner.restricted;

function standingOf(node: Node): Standing | undefined {
  const { props, ports, mediaClass } = node;
  const classes = ALL_KINDS.map((kind) => KINDS[kind].findIndex((each) => each.test(mediaClass)));
  const usable = !node.destroyed && mayBeDefault(node) && ports.input.size + ports.output.size > 0;
  if (!usable || classes.every((index) => index < 0)) return undefined;
  return { name: props['node.name'], priority: Number(props['priority.session']) || 0, classes };
}

/** The `default` metadata: the devices that users have chosen, and those that are in use. */
export class Defaults {
  readonly metadata: Metadata;
  /** The nodes that can be each default, best first, as of `rank`. */
  readonly candidates: Record<DefaultKind, Node[]> = {
    'audio.sink': [],
    'audio.source': [],
    'video.source': [],
  };
  readonly #standings = new Map<Node, Standing>();

  constructor(
    context: Context,
    private readonly state?: State,
  ) {
    this.metadata = new Metadata(context, { 'metadata.name': 'default' });
    for (const kind of ALL_KINDS)
      this.#set(`default.configured.${kind}`, state?.defaults.get(kind));
  }

  /** Takes in a node that has come, changed or gone. Returns whether the ranks may have changed. */
  update(node: Node): boolean {
    const [before, now] = [this.#standings.get(node), standingOf(node)];
    if (now) this.#standings.set(node, now);
    else this.#standings.delete(node);
    return !isDeepStrictEqual(before, now);
  }

  /** Of two devices with one priority, the older wins. */
  rank(): void {
    const sorted = [...this.#standings].sort(
      (a, b) => b[1].priority - a[1].priority || a[0].serial - b[0].serial,
    );
    ALL_KINDS.forEach((kind, column) => {
      const chosen = this.#configured(kind);
      this.state?.defaults.set(kind, chosen);
      const tiers: Node[][] = [[], ...KINDS[kind].map(() => [])];
      for (const { 0: node, 1: standing } of sorted) {
        const isChosen = chosen !== undefined && standing.name === chosen;
        if (standing.classes[column] < 0) continue;
        tiers[isChosen ? 0 : standing.classes[column] + 1].push(node);
      }
      this.candidates[kind] = tiers[0].concat(...tiers.slice(1));
      this.#set(`default.${kind}`, this.candidates[kind].at(0)?.props['node.name']);
    });
  }

  #set(key: string, name: string | undefined): void {
    const value = name === undefined ? null : JSON.stringify({ name });
    this.metadata.apply({ subject: 0, key, type: 'Spa:String:JSON', value });
  }

  #configured(kind: DefaultKind): string | undefined {
    try {
      const value = this.metadata.get(0, `default.configured.${kind}`) ?? '{}';
      const { name } = parseSpaJson(value) as { name?: unknown };
      return typeof name === 'string' ? name : undefined;
    } catch {
      return undefined;
    }
  }
}
