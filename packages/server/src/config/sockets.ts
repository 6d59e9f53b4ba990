// Where the server listens, and what a client of each socket may do. What a configuration says of
// that is honoured or refused, never ignored.
import { readFileSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import type { Props } from '@pipewire-ts/protocol';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { ACCESS } from '../core/access.js';
import type { SocketFile } from '../core/listener.js';
import { checkProps, isTrue } from '../core/props.js';
import type { ServerProps, SocketOptions } from '../options.js';
import { isRecord, toProps, type ServerConfig } from './server-config.js';

/** A socket to listen on. */
export interface SocketPlan extends SocketFile {
  /** For its clients. */
  props: Props;
  /** Whether a process in a Flatpak gets the access `flatpak`, in place of `unrestricted`. */
  detectsFlatpak: boolean;
}

function invalid(problem: string): never {
  throw new PipeWireError('ERR_INVALID_CONFIG', problem);
}

function checkKeys(what: string, given: ServerProps, known: string[]): void {
  const other = Object.keys(given).find((key) => !known.includes(key));
  if (other !== undefined)
    invalid(
      `This server cannot honour ${JSON.stringify(other)} of ${what}. It takes: ${known.join(', ')}.`,
    );
}

export function socketPath(name: string): string {
  const folder = process.env.PIPEWIRE_RUNTIME_DIR ?? process.env.XDG_RUNTIME_DIR;
  if (isAbsolute(name)) return name;
  if (folder) return join(folder, name);
  throw new PipeWireError(
    'ERR_INVALID_ARGUMENT',
    `There is no folder for the socket ${name}. Set XDG_RUNTIME_DIR, or give a path.`,
  );
}

/** The access of each socket by its name. Undefined for the legacy mode, which looks at the client. */
function accessTable(args: ServerProps, mainPath: string): Map<string, string> | undefined {
  checkKeys('the module access', args, ['access.socket', 'access.legacy']);
  const { 'access.socket': sockets, 'access.legacy': legacy = sockets === undefined } = args;
  if (!['true', 'false', '1', '0'].includes(JSON.stringify(legacy).replaceAll('"', '')))
    invalid('access.legacy must be true or false.');
  if (isTrue(toProps({ legacy }).legacy))
    return sockets === undefined
      ? undefined
      : invalid('access.socket and access.legacy exclude each other.');
  if (sockets === undefined) return new Map([[`${basename(mainPath)}-manager`, 'unrestricted']]);
  if (!isRecord(sockets) || Object.values(sockets).some((access) => typeof access !== 'string'))
    invalid("access.socket must be an object that gives sockets' names an access.");
  return new Map(Object.entries(sockets as Props));
}

/** The id of a user or a group, by its number or its name. */
function idOf(key: string, value: unknown, file: string): number | undefined {
  if (value === undefined) return undefined;
  const name = toProps({ value }).value;
  if (/^\d{1,9}$/.test(name)) return Number(name);
  const rows = readFileSync(file, 'utf8').split('\n');
  const id = rows.map((row) => row.split(':')).find(([other]) => other === name)?.[2];
  return id ? Number(id) : invalid(`A socket's ${key} ${JSON.stringify(name)} is not in ${file}.`);
}

/** The sockets that the protocol's module lists. Undefined if it has no list. */
function listedSockets(
  args: ServerProps,
): (SocketFile & { name: string; props: Props })[] | undefined {
  if (args.sockets === undefined) return undefined;
  const sockets = [args.sockets].flat();
  if (sockets.length === 0) invalid('sockets must name at least one socket.');
  return sockets.map((socket) => {
    if (!isRecord(socket) || typeof socket.name !== 'string' || !/^[^\0@][^\0]*$/.test(socket.name))
      invalid('sockets must be a list of objects, each with a name or a path.');
    checkKeys('a socket', socket, ['name', 'mode', 'owner', 'group', 'props']);
    const { name, props = {} } = socket;
    // Octal, with or without its leading zero.
    const mode = toProps({ mode: socket.mode }).mode ?? '600';
    if (!/^0?[0-7]{1,3}$/.test(mode))
      invalid(`A socket's mode must be like "0660", but is ${mode}.`);
    if (!isRecord(props)) invalid("A socket's props must be an object.");
    return {
      ...{
        name,
        path: socketPath(name),
        mode: parseInt(mode, 8),
        props: checkProps(toProps(props)),
      },
      uid: idOf('owner', socket.owner, '/etc/passwd'),
      gid: idOf('group', socket.group, '/etc/group'),
    };
  });
}

/**
 * The main socket comes first. With a list in the configuration there are only those, besides
 * what the options ask for: `main` then counts if it is `chosen`.
 */
export function planSockets(
  config: ServerConfig,
  main: { path: () => string; chosen: boolean },
  further: readonly SocketOptions[],
): SocketPlan[] {
  const missing = ['access', 'protocol-native'].find((name) => config.switchedOff.includes(name));
  if (missing) invalid(`This server cannot switch the module ${missing} off.`);
  const listed = listedSockets(config.argsOf('protocol-native'));
  const mainPath = listed && !main.chosen ? usualOrFirst(listed, config) : main.path();
  const table = accessTable(config.argsOf('access'), mainPath);
  const plain = (name: string): SocketFile & { name: string; props: Props } => ({
    ...{ name, path: socketPath(name), mode: 0o600, props: {} },
  });
  const sockets = new Map([[mainPath, plain(mainPath)]]);
  for (const socket of listed ?? [plain(`${mainPath}-manager`)]) sockets.set(socket.path, socket);
  for (const { name, access } of further) {
    const socket = sockets.get(socketPath(name)) ?? plain(name);
    sockets.set(socket.path, {
      ...socket,
      props: { ...socket.props, ...toProps({ [ACCESS]: access }) },
    });
  }
  return [...sockets.values()].map(({ name, props, ...file }) => {
    const named = [name, file.path, basename(name)].find((key) => table?.has(key));
    // The file that lists its own sockets says nothing about the one that the program has asked for.
    const isOwn = file.path === mainPath && listed?.every(({ path }) => path !== mainPath);
    const access = table?.get(named!) ?? (table && !isOwn ? 'default' : 'unrestricted');
    return {
      ...file,
      props: { [ACCESS]: access, ...props, 'pipewire.sec.socket': basename(name) },
      detectsFlatpak: !table && !(ACCESS in props),
    };
  });
}

function usualOrFirst(listed: { name: string; path: string }[], { props }: ServerConfig): string {
  const usual = listed.find(({ name }) => name === (props['core.name'] ?? 'pipewire-0'));
  return (usual ?? listed[0]).path;
}
