import { existsSync } from 'node:fs';
import type { Socket } from 'node:net';
import type { MessageBus } from '@homebridge/dbus-native';
import { limitRealtime } from '@pipewire-ts/native-core/internal';

/** Long enough for the bus to start the service, and that to start polkit. */
const TIMEOUT_MS = 2000;
/** What PipeWire gives its clients' data threads. */
const CLIENT_PRIORITY = 83;

interface Service {
  address: string;
  destination: string;
  path: string;
  interface: string;
}

/** The library's declarations lack this. */
interface DBusLibrary {
  createClient(options: { stream: Socket; authMethods: string[] }): MessageBus;
}

function createBusSocket(): Socket {
  // Not imported, as it takes milliseconds to load and many programs never come here.
  const { Socket } = process.getBuiltinModule('node:net');
  return new (class extends Socket {
    /** The library parses in listeners, where a malformed message would end the process. */
    override emit(event: string | symbol, ...args: unknown[]): boolean {
      try {
        return super.emit(event, ...args);
      } catch {
        this.destroy();
        return true;
      }
    }
  })();
}

function chooseService(): Service {
  const { env } = process;
  // A sandbox has thread ids of its own, which only the portal can translate.
  if (existsSync('/.flatpak-info')) {
    return {
      address: env.DBUS_SESSION_BUS_ADDRESS || 'unix:path=/run/flatpak/bus',
      destination: 'org.freedesktop.portal.Desktop',
      path: '/org/freedesktop/portal/desktop',
      interface: 'org.freedesktop.portal.Realtime',
    };
  }
  return {
    address: env.DBUS_SYSTEM_BUS_ADDRESS || 'unix:path=/var/run/dbus/system_bus_socket',
    destination: 'org.freedesktop.RealtimeKit1',
    path: '/org/freedesktop/RealtimeKit1',
    interface: 'org.freedesktop.RealtimeKit1',
  };
}

/** The first socket file among D-Bus addresses. A bus anywhere else cannot know our threads. */
function socketPath(addresses: string): string | undefined {
  const escaped = /(?:^|;)unix:(?:[^;]*,)?path=([^,;]+)/.exec(addresses)?.[1];
  return escaped && decodeURIComponent(escaped);
}

/** What became of a request for realtime priority. */
export type ServiceAnswer = 'granted' | 'refused' | 'absent';

/** Asks for the most that the service allows, or with `stepsDown` for so much less. Throws if refused. */
export type Grant = (threadId: number, stepsDown?: number) => Promise<void>;
/** What to ask of a service that is there. Throwing counts as a refusal. */
export type Petition = (grant: Grant) => Promise<void>;

async function negotiate(
  stream: Socket,
  service: Service,
  threadId: number,
  petition: Petition,
): Promise<ServiceAnswer> {
  const dbus = (await import('@homebridge/dbus-native')).default as unknown as DBusLibrary;
  const bus = dbus.createClient({ stream, authMethods: ['EXTERNAL'] });
  bus.connection.on('error', () => stream.destroy());
  const call = (message: object): Promise<unknown> =>
    new Promise((resolve, reject) => {
      bus.invoke({ ...service, ...message }, (error, value) =>
        error ? reject(new Error(error.name)) : resolve(value),
      );
    });
  const read = async (property: string): Promise<number> => {
    const [, [value]] = (await call({
      interface: 'org.freedesktop.DBus.Properties',
      member: 'Get',
      signature: 'ss',
      body: [service.interface, property],
    })) as [signature: unknown, values: unknown[]];
    return Number(value);
  };
  const [priority, microseconds] = await Promise.all(
    ['MaxRealtimePriority', 'RTTimeUSecMax'].map(read),
  );
  const grant: Grant = async (thread, stepsDown = 0) => {
    await call({
      member: 'MakeThreadRealtimeWithPID',
      signature: 'ttu',
      body: [process.pid, thread, Math.max(Math.min(priority, CLIENT_PRIORITY) - stepsDown, 1)],
    });
  };
  try {
    limitRealtime(threadId, Math.min(microseconds, 2 ** 32 - 1));
    await petition(grant);
    return 'granted';
  } catch {
    return 'refused';
  }
}

/**
 * Asks RealtimeKit, or in a Flatpak the realtime portal, to make one of this process's threads
 * realtime. Resolves within two seconds to its answer, and never rejects. If the service is
 * there, {@link limitRealtime} applies from then on.
 */
export function requestRealtime(threadId: number): Promise<ServiceAnswer> {
  return petitionService(threadId, (grant) => grant(threadId));
}

/** As {@link requestRealtime}, but `petition` makes the requests, once the thread is under the limit. */
export async function petitionService(
  threadId: number,
  petition: Petition,
): Promise<ServiceAnswer> {
  const socket = createBusSocket();
  let timer: NodeJS.Timeout | undefined;
  try {
    const service = chooseService();
    const path = socketPath(service.address);
    if (!path) return 'absent';
    return await new Promise((resolve, reject) => {
      timer = setTimeout(reject, TIMEOUT_MS).unref();
      socket.on('error', reject).on('close', reject);
      socket
        .connect(
          { path },
          () => void negotiate(socket, service, threadId, petition).then(resolve, reject),
        )
        .unref();
    });
  } catch {
    return 'absent';
  } finally {
    clearTimeout(timer);
    socket.destroy();
  }
}
