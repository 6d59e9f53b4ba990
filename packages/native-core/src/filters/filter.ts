import { PipeWireError, type Direction } from '@pipewire-ts/spa-pod';
import { addon } from '../addon.js';
import { releaseHandle, type Handle } from '../memory.js';
import type { FilterKinds } from './kinds.js';

/** One port of a {@link Filter}. Audio ports have the control's fields too, without a meaning. */
export interface FilterPort {
  /** The port's name, such as `In` or `Gain`. */
  readonly name: string;
  /** Whether the filter reads or writes the port. */
  readonly direction: Direction;
  /** An audio port carries samples, and a control one number at a time. */
  readonly kind: 'audio' | 'control';
  /** A control's value until it is set. */
  readonly default: number;
  /** A control's lowest useful value. */
  readonly min: number;
  /** A control's highest useful value. */
  readonly max: number;
  /** Which values a control takes. Only a continuous control glides to a new value. */
  readonly values: 'continuous' | 'integer' | 'boolean';
  /** Whether the value of this control output is the filter's latency in frames. */
  readonly reportsLatency: boolean;
}

/** What the addon gives for a filter. */
export interface NativeFilter {
  handle: Handle<'filter'>;
  ports: FilterPort[];
  latency: number;
}

interface Bindings {
  createFilter(kind: string, settings: object): Promise<NativeFilter>;
  offerFilter(filter: Handle<'filter'>): number;
  takeFilter(ticket: number): NativeFilter | undefined;
}

/** The addon's error as one of ours. */
export function fromAddon(error: unknown): Error {
  if (error instanceof PipeWireError) return error;
  const { code = 'ERR_INVALID_ARGUMENT', message } = error as Error & { code?: string };
  return new PipeWireError(code, message);
}

/** One piece of signal processing at one sample rate. It runs as a step of one {@link FilterNetwork}. */
export class Filter {
  /** The filter's ports. An index into this list names a port. */
  readonly ports: readonly FilterPort[];
  /** The frames by which the outputs are late, unless a port reports that. */
  readonly latency: number;
  /** @internal */
  readonly handle: Handle<'filter'>;

  /** @internal */
  constructor({ handle, ports, latency }: NativeFilter) {
    this.handle = handle;
    this.ports = ports;
    this.latency = latency;
  }

  /** Gives the filter up, and returns a number for which another thread's `takeFilter` gives it. */
  offer(): number {
    const ticket = addon<Bindings>().offerFilter(this.handle);
    this.close();
    return ticket;
  }

  /** Frees the filter now, and not at a garbage collection. A network that has it keeps it. */
  close(): void {
    releaseHandle(this.handle);
  }
}

/**
 * Makes one of the addon's filters, off the calling thread.
 * @param settings - `rate` is the sample rate in Hz. The rest depends on the kind.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong kind or setting, or `ERR_NOT_FOUND` for a missing plugin.
 */
export async function createFilter<Kind extends keyof FilterKinds>(
  kind: Kind,
  settings: FilterKinds[Kind] & Readonly<Record<'rate', number>>,
): Promise<Filter> {
  try {
    return new Filter(await addon<Bindings>().createFilter(kind, settings));
  } catch (error) {
    throw fromAddon(error);
  }
}

/**
 * Takes the filter that another thread has offered.
 * @throws `ERR_NOT_FOUND` if there is no such offer, or it was taken before.
 */
export function takeFilter(ticket: number): Filter {
  const native = addon<Bindings>().takeFilter(ticket);
  if (!native) throw new PipeWireError('ERR_NOT_FOUND', `No filter has the ticket ${ticket}.`);
  return new Filter(native);
}
