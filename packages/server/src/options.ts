import { invalidArgument } from '@pipewire-ts/client/internal';
import { spellOutControls } from '@pipewire-ts/spa-pod/internal';
import type { ServerLimits } from './core/limits.js';

/** Properties by name. A value that is not text, such as a number or a list, is sent as JSON. */
export type ServerProps = Record<string, unknown>;

/** A socket to listen on. */
export interface SocketOptions {
  /** A name in the runtime folder, or a path. */
  name: string;
  /**
   * A restricted client sees nothing until a session manager gives it permissions. The built-in
   * policy lets such a client play, but not record. By default the configuration decides, and without
   * a configuration the socket is `'unrestricted'`.
   */
  access?: 'unrestricted' | 'restricted';
}

/** An object to make at the start, as in `context.objects`. */
export interface ObjectOptions {
  /** `adapter`, `spa-node-factory`, `spa-device-factory`, `link-factory` or `metadata`. */
  factory: string;
  /** The object's properties. For a node or a device, `factory.name` names the plugin. */
  args?: ServerProps;
  /** With `'nofail'`, a failure is only a warning. */
  flags?: readonly string[];
}

/** The options of {@link startServer}. They win over the configuration file's. */
export interface ServerOptions {
  /**
   * The main socket: a name in the runtime folder, such as `'pipewire-0'`, or a path. The default is
   * the property `core.name`, or else `pipewire-0` if there is a `config`, or else a socket in a new
   * temporary folder. If the configuration lists sockets, the default is one of that list.
   */
  name?: string;
  /** Further sockets to listen on, each of which can give its clients another access. */
  sockets?: readonly SocketOptions[];
  /** The path or the name of a `pipewire.conf`, which is read with its drop-ins. By default no file is read. */
  config?: string;
  /** The core's properties, such as `default.clock.rate` and `default.clock.quantum`. */
  props?: ServerProps;
  /** Objects to make at the start, after those of the configuration. */
  objects?: readonly ObjectOptions[];
  /** With `false`, linking and default devices are left to a session manager such as WirePlumber. */
  policy?: boolean;
  /**
   * Adds the machine's sound cards and cameras, as they come and go. This needs the packages
   * `@pipewire-ts/plugins-alsa` and `@pipewire-ts/plugins-v4l2`.
   */
  devices?: boolean;
  /**
   * The path of a file in which the built-in policy keeps defaults, profiles and volumes between
   * runs. A missing file is created. By default nothing is kept.
   */
  state?: string;
  /** Changes the limits on what clients can make the server hold. */
  limits?: Partial<ServerLimits>;
  /** Called for a problem that the server survives, such as a dropped client. By default these go unreported. */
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

/** A warning can quote a client's text, so its control codes are spelt out. */
export const warningsOf =
  ({ onWarning }: ServerOptions) =>
  (message: string): void =>
    onWarning?.(spellOutControls(message));

export function checkOptions(options: unknown): void {
  if (!isObject(options)) throw invalidArgument('options', 'an object', options);
  for (const [name, [expected, holds]] of Object.entries(RULES)) {
    if (options[name] !== undefined && !holds(options[name]))
      throw invalidArgument(name, expected, options[name]);
  }
  if (options.state !== undefined && options.policy === false)
    throw invalidArgument('state', 'left out without the built-in policy', options.state);
}
