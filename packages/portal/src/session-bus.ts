import { connectBus, type Bus } from '@pipewire-ts/dbus';

/** A use of the one connection that all portal calls share. */
export interface BusLease {
  readonly bus: Bus;
  /** Keeps the connection for good. The portal forgets what it granted to one that closes. */
  keep(): void;
  release(): void;
}

let shared: { bus: Bus; users: Set<unknown> } | undefined;

/** The connection never keeps the process alive. */
export async function leaseSessionBus(signal: AbortSignal): Promise<BusLease> {
  if (!shared || shared.bus.closed) {
    const bus = await connectBus('session', { signal, keepProcessAlive: false });
    // Another call may have connected meanwhile.
    if (shared && !shared.bus.closed) bus.close();
    else shared = { bus, users: new Set() };
  }
  const { bus, users } = shared;
  const lease: BusLease = {
    bus,
    keep: () => void users.add('for good'),
    release(): void {
      if (users.delete(lease) && users.size === 0) bus.close();
    },
  };
  users.add(lease);
  return lease;
}
