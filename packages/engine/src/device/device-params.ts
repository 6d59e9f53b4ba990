import {
  encodeParam,
  encodePod,
  filterPod,
  PipeWireError,
  type Param,
  type Pod,
} from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';

const [SERIAL, READ, WRITE] = [1, 2, 4];
const MAX_VALUES = 1024;

type DeviceParamName = 'EnumProfile' | 'Profile' | 'EnumRoute' | 'Route';

/**
 * A device's profiles and routes, as clients read them. Unlike a node's params, these stay readable
 * when empty. Otherwise a session manager would keep the last values that it saw.
 */
export class DeviceParams {
  readonly #entries = new Map<number, { flags: number; pods: Pod[]; bytes: Buffer }>(
    (['EnumProfile', 'Profile', 'EnumRoute', 'Route'] as const).map((name) => [
      PARAM_IDS[name],
      { flags: name.startsWith('Enum') ? READ : READ | WRITE, pods: [], bytes: Buffer.alloc(0) },
    ]),
  );

  get infos(): { id: number; flags: number }[] {
    return [...this.#entries].map(([id, { flags }]) => ({ id, flags }));
  }

  /**
   * Sets all the given params or, if a value is malformed, none. Returns whether anything changed.
   */
  set(changes: { [Name in DeviceParamName]?: readonly Param<Name>[] }): boolean {
    const encoded = Object.entries(changes).map(([name, values]) => {
      if (!Array.isArray(values) || values.length > MAX_VALUES)
        throw new PipeWireError(
          'ERR_INVALID_ARGUMENT',
          `${name} must be an array of at most ${MAX_VALUES} values.`,
        );
      const pods = values.map((value) => encodeParam(name as DeviceParamName, value as never));
      const bytes = Buffer.concat(pods.map((pod) => encodePod(pod)));
      return { entry: this.#entries.get(PARAM_IDS[name as DeviceParamName])!, pods, bytes };
    });
    const changed = encoded.filter(({ entry, bytes }) => !bytes.equals(entry.bytes));
    for (const { entry, pods, bytes } of changed)
      Object.assign(entry, { flags: entry.flags ^ SERIAL, pods, bytes });
    return changed.length > 0;
  }

  /** Makes observers read these params again. */
  touch(...names: DeviceParamName[]): void {
    for (const name of names) this.#entries.get(PARAM_IDS[name])!.flags ^= SERIAL;
  }

  /** At most `count` values from `start` on that pass the filter; all of them for a count of 0. */
  enumerate(
    id: number,
    start: number,
    count: number,
    filter: Pod | null,
  ): { index: number; param: Pod }[] {
    return (this.#entries.get(id)?.pods ?? [])
      .flatMap((pod, index) => {
        const param = index >= start && (filter ? narrowed(pod, filter) : pod);
        return param ? [{ index, param }] : [];
      })
      .slice(0, count || undefined);
  }
}

/** Nothing passes a filter that is beyond the limits of negotiation. */
function narrowed(pod: Pod, filter: Pod): Pod | undefined {
  try {
    return filterPod(pod, filter);
  } catch {
    return undefined;
  }
}
