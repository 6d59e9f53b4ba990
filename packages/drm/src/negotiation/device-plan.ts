import { listDrmDevices } from '../device-list.js';
import { readCapability } from './capability.js';

/** A device to offer. */
export interface PlannedDevice {
  deviceId: bigint;
  /** Its id in formats, which can be that of its other node. Absent if a peer would not read it. */
  name?: bigint;
}

/** Those of our devices that all peers may be able to use, the likeliest first. */
export function planDevices(
  devices: readonly bigint[],
  capabilities: Record<string, string>[],
): PlannedDevice[] {
  const peers = capabilities.map(readCapability);
  // Compositors often know a GPU by its primary node, and applications by its render node.
  const machine = peers.some((peer) => peer.devices ?? peer.likely) ? listDrmDevices() : [];
  const usualId = (id: bigint): bigint =>
    machine.find(({ primaryId }) => primaryId === id)?.id ?? id;
  const find = (id: bigint, list: bigint[] = []): bigint | undefined =>
    list.find((other) => usualId(other) === usualId(id));
  const isLikely = (id: bigint): boolean =>
    peers.some(({ likely }) => find(id, likely) !== undefined);

  const usable = devices
    .filter((id) => peers.every((peer) => !peer.devices || find(id, peer.devices) !== undefined))
    .sort((a, b) => Number(isLikely(b)) - Number(isLikely(a)));
  // pw-dump prints broken JSON for a format with a device, so a port without a peer names none.
  if (peers.length === 0) return devices.map((deviceId) => ({ deviceId }));
  if (!peers.every(({ negotiates }) => negotiates))
    return usable.slice(0, 1).map((deviceId) => ({ deviceId }));
  const listed = peers.flatMap((peer) => peer.devices ?? peer.likely ?? []);
  return usable.map((deviceId) => ({ deviceId, name: find(deviceId, listed) ?? deviceId }));
}
