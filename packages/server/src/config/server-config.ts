// The server's view of its configuration, which `readConfig` of the client package reads.
import { readConfig, type Config, type ConfigModule } from '@pipewire-ts/client';
import type { Props } from '@pipewire-ts/protocol';
import type { ServerProps } from '../options.js';

export const MODULE_PREFIX = 'libpipewire-module-';

export const shortName = (module: string): string => module.replace(MODULE_PREFIX, '');

export interface ServerConfig extends Pick<Config, 'props' | 'modules' | 'objects' | 'exec'> {
  /** `context.spa-libs`. */
  libraries: Props;
  /** The short names of the modules that are listed only under conditions that fail. */
  switchedOff: string[];
  /** The args of a module, by its short name, with the section `module.NAME.args` over them. */
  argsOf(module: string): ServerProps;
}

export const isRecord = (value: unknown): value is ServerProps =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const withoutUnset = (values: ServerProps): [string, unknown][] =>
  Object.entries(values).filter(([, value]) => value !== undefined && value !== null);

export function toProps(values: ServerProps = {}): Props {
  return Object.fromEntries(
    withoutUnset(values).map(([key, value]) => [
      key,
      typeof value === 'string' ? value : JSON.stringify(value),
    ]),
  );
}

const NO_FILE: Config = {
  ...{ files: [], props: {}, modules: [], skippedModules: [], objects: [], exec: [] },
  section: () => ({}),
};

/** `props` win over the file's properties, and count in its conditions. */
export async function readServerConfig(
  name: string | undefined,
  props: Props,
  warn: (message: string) => void,
): Promise<ServerConfig> {
  const onWarning = ({ message }: Error): void => warn(message);
  const config = name === undefined ? NO_FILE : await readConfig(name, { props, onWarning });
  const entriesOf = (module: string): ConfigModule[] =>
    config.modules.filter((entry) => shortName(entry.name) === module);
  return {
    ...config,
    props: { ...toProps(config.section('context.properties')), ...props },
    libraries: toProps(config.section('context.spa-libs')),
    switchedOff: config.skippedModules
      .map(shortName)
      .filter((module) => entriesOf(module).length === 0),
    argsOf: (module) =>
      Object.fromEntries([
        ...entriesOf(module).flatMap(({ args }) => Object.entries(args)),
        ...withoutUnset(config.section(`module.${module}.args`)),
      ]),
  };
}
