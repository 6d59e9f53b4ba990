import {
  encodeParam,
  type Param,
  type ParamName as AnyParamName,
  type Pod,
} from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';

type ParamName = Exclude<AnyParamName, 'Profiler'>;

/** The params that an object has, and whether others can set each. */
export type ParamAccess = Partial<Record<ParamName, 'read' | 'write'>>;

const [SERIAL, READ, WRITE] = [1, 2, 4];

/** The params that a node or a port shows to others. */
export class ParamSet {
  // Observers detect a change by comparing the flags at each index, so the order must stay fixed.
  readonly #entries = new Map<ParamName, { flags: number; pods: Pod[] }>();

  constructor(access: ParamAccess) {
    for (const [name, mode] of Object.entries(access)) {
      this.#entries.set(name as ParamName, { flags: mode === 'write' ? WRITE : 0, pods: [] });
    }
  }

  set<Name extends ParamName>(name: Name, ...values: Param<Name>[]): void {
    const pods = values.map((value) => encodeParam(name, value));
    // An undeclared param is one that a plugin has published, and clients may set it.
    const entry = this.#entries.get(name) ?? { flags: WRITE, pods };
    this.#entries.set(name, entry);
    entry.pods = pods;
    entry.flags = ((entry.flags ^ SERIAL) & ~READ) | (values.length > 0 ? READ : 0);
  }

  get pods(): Pod[] {
    return [...this.#entries.values()].flatMap((entry) => entry.pods);
  }

  get infos(): { id: number; flags: number }[] {
    return [...this.#entries].map(([name, { flags }]) => ({ id: PARAM_IDS[name], flags }));
  }
}
