import { unescape } from 'node:querystring';
import { connectUnix } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';

function addressesOf(bus: string): string {
  const { DBUS_SESSION_BUS_ADDRESS, DBUS_SYSTEM_BUS_ADDRESS, XDG_RUNTIME_DIR } = process.env;
  if (bus === 'system')
    return DBUS_SYSTEM_BUS_ADDRESS || 'unix:path=/var/run/dbus/system_bus_socket';
  if (bus !== 'session') return bus;
  if (DBUS_SESSION_BUS_ADDRESS) return DBUS_SESSION_BUS_ADDRESS;
  return XDG_RUNTIME_DIR ? `unix:path=${encodeURIComponent(XDG_RUNTIME_DIR)}/bus` : '';
}

/** The Unix sockets in a list of addresses, `@name` for an abstract one. No other kind passes fds. */
function socketsIn(addresses: string): string[] {
  return addresses.split(';').flatMap((address) => {
    const [, kind, name] = /^unix:(?:.*,)?(path|abstract)=([^,]+)/.exec(address) ?? [];
    return name ? `${kind === 'abstract' ? '@' : ''}${unescape(name)}` : [];
  });
}

/** Connects to the first of a bus's sockets that accepts, and returns the fd. */
export function dialBus(bus: string): number {
  const addresses = addressesOf(bus);
  const failures: string[] = [];
  for (const socket of socketsIn(addresses)) {
    try {
      return connectUnix(socket);
    } catch (error) {
      const { code, syscall } = error as NodeJS.ErrnoException;
      if (syscall !== 'connect') throw error;
      failures.push(`${socket} (${code})`);
    }
  }
  let cause = `Tried ${failures.join(', ')}.`;
  if (failures.length === 0) cause = `${JSON.stringify(addresses)} names no Unix socket.`;
  if (!addresses) cause = 'Neither DBUS_SESSION_BUS_ADDRESS nor XDG_RUNTIME_DIR is set.';
  throw new PipeWireError('ERR_NO_BUS', `No D-Bus daemon accepts connections. ${cause}`);
}
