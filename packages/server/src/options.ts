import { invalidArgument } from '@pipewire-ts/client/internal';
import type { ServerLimits } from './core/limits.js';

/** Properties, in which a list or an object stands for its SPA-JSON. */
export type ServerProps = Record<string, unknown>;

/** A socket to listen on. */
export interface SocketOptions {
  /** A name in the runtime folder, or a path. */
  name: string;
  /**
   * A restricted client sees nothing until a session manager lets it. The built-in policy lets it
   * play, and not record. By default the configuration decides, and without one it is `'unrestricted'`.
   */
  access?: 'unrestricted' | 'restricted';
}

/** An object to make at the start, as in `context.objects`. */
export interface ObjectOptions {
  /** `adapter`, `spa-node-factory`, `spa-device-factory`, `link-factory` or `metadata`. */
  factory: string;
  args?: ServerProps;
  /** With `'nofail'`, a failure is only a warning. */
  flags?: readonly string[];
}

/** The options of {@link startServer}. They win over the configuration file's. */
export interface ServerOptions {
  /**
   * The main socket: a name in the runtime folder, such as `'pipewire-0'`, or a path. By default it
   * is the property `core.name`. Without that it is `pipewire-0` if there is a `config`, and else lies
   * in a temporary folder of its own. If the configuration lists sockets, the default is one of those.
   */
  name?: string;
  /** Further sockets. */
  sockets?: readonly SocketOptions[];
  /** The path of a `pipewire.conf`, whose drop-ins are read too. By default none is read. */
  config?: string;
  /** The core's properties, such as `default.clock.rate` and `default.clock.quantum`. */
  props?: ServerProps;
  /** Made after those of the configuration. */
  objects?: readonly ObjectOptions[];
  /** With `false`, linking and default devices are left to a session manager such as WirePlumber. */
  policy?: boolean;
  /**
   * Adds the machine's sound cards and cameras, as they come and go. It needs the packages
   * `@pipewire-ts/plugins-alsa` and `@pipewire-ts/plugins-v4l2`.
   */
  devices?: boolean;
  /**
   * The path of a file in which the built-in policy keeps defaults, profiles and volumes between
   * runs. It is made if it is missing. By default nothing is kept.
   */
  state?: string;
  /** What clients can have the server hold. */
  limits?: Partial<ServerLimits>;
  /** Told of what the server lacks, and of clients that it has dropped. By default nothing is. */
  onWarning?: (message: string) => void;
}

const isName = (value: unknown): boolean =>
  typeof value === 'string' && /^[^\0@][^\0]*$/.test(value);
const isObject = (value: unknown): value is ServerProps =>
  typeof value === 'object' && value !== null;
const listOf =
  (isSound: (item: ServerProps) => boolean) =>
  (value: unknown): boolean =>
    Array.isArray(value) && value.every((item) => isObject(item) && isSound(item));

const RULES: Record<keyof ServerOptions, [expected: string, holds: (value: unknown) => boolean]> = {
  name: ['a name or a path', isName],
  sockets: [
    "a list of sockets, each with a name, and an access of 'unrestricted' or 'restricted'",
    listOf(
      ({ name, access = 'restricted' }) => isName(name) && /^(un)?restricted$/.test(String(access)),
    ),
  ],
  config: ['a path', isName],
  props: ['an object', isObject],
  objects: [
    'a list of objects, each with a factory',
    listOf(({ factory }) => typeof factory === 'string'),
  ],
  policy: ['a boolean', (value) => typeof value === 'boolean'],
  devices: ['a boolean', (value) => typeof value === 'boolean'],
  state: ['a path', (value) => typeof value === 'string' && /^[^\0]+$/.test(value)],
  limits: [
    'an object of positive integers',
    (value) =>
      isObject(value) &&
      Object.values(value).every((limit) => Number.isInteger(limit) && Number(limit) > 0),
  ],
  onWarning: ['a function', (value) => typeof value === 'function'],
};

export function checkOptions(options: unknown): void {
  if (!isObject(options)) throw invalidArgument('options', 'an object', options);
  for (const [name, [expected, holds]] of Object.entries(RULES)) {
    if (options[name] !== undefined && !holds(options[name]))
      throw invalidArgument(name, expected, options[name]);
  }
  if (options.state !== undefined && options.policy === false)
    throw invalidArgument('state', 'left out without the built-in policy', options.state);
}
