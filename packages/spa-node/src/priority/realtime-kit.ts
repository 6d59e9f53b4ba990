import { existsSync } from 'node:fs';
import type { PlainBus } from '@pipewire-ts/dbus/internal';
import { limitRealtime } from '@pipewire-ts/native-core/internal';

/** Long enough for the bus to start RealtimeKit, and for RealtimeKit to start polkit. */
const TIMEOUT_MS = 2000;
/** What PipeWire gives its clients' data threads. */
const CLIENT_PRIORITY = 83;

interface Service {
  address: string;
  destination: string;
  path: string;
  interface: string;
}

function chooseService(): Service {
  // Thread ids in a sandbox differ from the host's, and only the portal can translate them.
  if (existsSync('/.flatpak-info')) {
    return {
      address: process.env.DBUS_SESSION_BUS_ADDRESS || 'unix:path=/run/flatpak/bus',
      destination: 'org.freedesktop.portal.Desktop',
      path: '/org/freedesktop/portal/desktop',
      interface: 'org.freedesktop.portal.Realtime',
    };
  }
  return {
    address: 'system',
    destination: 'org.freedesktop.RealtimeKit1',
    path: '/org/freedesktop/RealtimeKit1',
    interface: 'org.freedesktop.RealtimeKit1',
  };
}

/**
 * The result of asking for realtime priority. `'direct'` means that the kernel allows it, by
 * `RLIMIT_RTPRIO` or a capability. Otherwise RealtimeKit, or in a Flatpak the portal, has
 * `'granted'` or `'refused'` the priority, or is `'absent'`.
 */
export type RealtimeOutcome = 'direct' | 'granted' | 'refused' | 'absent';

/** The service's answer to a request for realtime priority. */
export type ServiceAnswer = 'granted' | 'refused' | 'absent';

/** Asks for the highest priority that the service allows, minus `stepsDown`. Throws if refused. */
export type Grant = (threadId: number, stepsDown?: number) => Promise<void>;
/** Makes the requests, once the service has been found. Throwing counts as a refusal. */
export type Petition = (grant: Grant) => Promise<void>;

async function negotiate(
  bus: PlainBus,
  service: Service,
  threadId: number,
  petition: Petition,
): Promise<ServiceAnswer> {
  await bus.greet();
  const [priority, microseconds] = await Promise.all(
    ['MaxRealtimePriority', 'RTTimeUSecMax'].map(async (name) =>
      Number(await bus.getProperty(service, name)),
    ),
  );
  const grant: Grant = async (thread, stepsDown = 0) => {
    await bus.call({
      ...service,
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
 * realtime. Resolves to the service's answer within two seconds, and never rejects. If the service
 * exists, {@link limitRealtime} applies from then on.
 */
export function requestRealtime(threadId: number): Promise<ServiceAnswer> {
  return petitionService(threadId, (grant) => grant(threadId));
}

/** As {@link requestRealtime}, but `petition` makes the requests, once the thread is under the limit. */
export async function petitionService(
  threadId: number,
  petition: Petition,
): Promise<ServiceAnswer> {
  let timer: NodeJS.Timeout | undefined;
  const timedOut = new Promise<'absent'>((resolve) => {
    timer = setTimeout(resolve, TIMEOUT_MS, 'absent').unref();
  });
  let bus: PlainBus | undefined;
  try {
    const service = chooseService();
    // Loaded here, because many programs never need D-Bus.
    const { PlainBus } = await import('@pipewire-ts/dbus/internal');
    bus = new PlainBus(service.address);
    return await Promise.race([negotiate(bus, service, threadId, petition), timedOut]);
  } catch {
    return 'absent';
  } finally {
    clearTimeout(timer);
    bus?.close();
  }
}
