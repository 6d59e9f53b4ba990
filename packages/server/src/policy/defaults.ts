import { parseSpaJson } from '@pipewire-ts/spa-pod';
import type { Context } from '../core/context.js';
import { Metadata } from '../objects/metadata.js';
import type { Node } from '../objects/node.js';
import type { State } from './state.js';

/** The classes that can be each default, in the order of preference. */
const KINDS = {
  'audio.sink': [/^Audio\/(Sink|Duplex)/],
  'audio.source': [/^Audio\/(Source|Duplex)/, /^Audio\/Sink/],
  'video.source': [/^Video\/Source/],
};
const ALL_KINDS = Object.keys(KINDS) as DefaultKind[];

export type DefaultKind = keyof typeof KINDS;

const priorityOf = ({ props }: Node): number => Number(props['priority.session']) || 0;

/** The `default` metadata: the devices that users have chosen, and those that are in use. */
export class Defaults {
  readonly metadata: Metadata;
  /** The nodes that can be each default, best first, as of `rank`. */
  readonly candidates: Record<DefaultKind, Node[]> = {
    'audio.sink': [],
    'audio.source': [],
    'video.source': [],
  };

  constructor(
    context: Context,
    private readonly state?: State,
  ) {
    this.metadata = new Metadata(context, { 'metadata.name': 'default' });
    for (const kind of ALL_KINDS)
      this.#set(`default.configured.${kind}`, state?.defaults.get(kind));
  }

  /** `devices` are oldest first. A sandbox must not draw everyone's streams. */
  rank(devices: readonly Node[]): void {
    const usable = devices
      .filter(
        ({ ports, owner, trusted }) =>
          ports.input.size + ports.output.size > 0 && trusted && !owner.restricted,
      )
      .sort((a, b) => priorityOf(b) - priorityOf(a));
    for (const kind of ALL_KINDS) {
      const ranked = KINDS[kind].flatMap((classes) =>
        usable.filter(({ mediaClass }) => classes.test(mediaClass)),
      );
      const chosen = this.#configured(kind);
      this.state?.defaults.set(kind, chosen);
      const first =
        chosen === undefined ? [] : ranked.filter(({ props }) => props['node.name'] === chosen);
      this.candidates[kind] = [...first, ...ranked];
      this.#set(`default.${kind}`, this.candidates[kind].at(0)?.props['node.name']);
    }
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
