import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { makeDeviceId } from './device-id.js';
import { errnoOf, failure } from './errors.js';

/** A GPU or display controller. */
export interface DrmDeviceInfo {
  /** The `dev_t` of the render node, or of the primary node if there is none. */
  id: bigint;
  /** The kernel driver's name in sysfs, such as `amdgpu`. */
  driver: string;
  /** Such as `/dev/dri/renderD128`. A sandbox may hide it. */
  renderNode?: string;
  /** Such as `/dev/dri/card0`. */
  primaryNode?: string;
  /** The `dev_t` of the primary node, by which some programs name the device. */
  primaryId?: bigint;
}

const CLASS = '/sys/class/drm';

/**
 * The machine's DRM devices in order of id, and none if sysfs shows none. It opens no device, which
 * would wake a sleeping GPU.
 */
export function listDrmDevices(): DrmDeviceInfo[] {
  const devices = new Map<string, DrmDeviceInfo>();
  for (const name of unlessGone(() => readdirSync(CLASS)) ?? []) {
    if (!/^(card|renderD)\d+$/.test(name)) continue;
    unlessGone(() => {
      const [major, minor] = readFileSync(join(CLASS, name, 'dev'), 'utf8').split(':');
      const id = makeDeviceId(Number(major), Number(minor));
      const parent = realpathSync.native(join(CLASS, name, 'device'));
      const node = join('/dev/dri', name);
      const known = devices.get(parent) ?? { id, driver: driverOf(parent) };
      const nodes = name.startsWith('card')
        ? { primaryNode: node, primaryId: id }
        : { renderNode: node, id };
      devices.set(parent, { ...known, ...nodes });
    });
  }
  return [...devices.values()].sort((a, b) => Number(a.id - b.id));
}

/** The device that has a node with this `dev_t`. */
export function findDrmDevice(id: bigint): DrmDeviceInfo | undefined {
  return listDrmDevices().find((device) => device.id === id || device.primaryId === id);
}

function driverOf(device: string): string {
  const link = join(device, 'driver');
  const driver = existsSync(link) ? basename(realpathSync.native(link)) : undefined;
  // A virtual device has no driver of its own, and is named after its module.
  if (driver === undefined || driver === 'faux_driver') return basename(device).split('.')[0];
  // This one is only the transport.
  const child = driver === 'virtio-pci' && readdirSync(device).find((n) => /^virtio\d+$/.test(n));
  return child ? driverOf(join(device, child)) : driver;
}

/** A device can be unplugged between two reads, and a sandbox can hide any part of sysfs. */
function unlessGone<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (['ENOENT', 'ENODEV', 'EACCES'].includes(errnoOf(error))) return undefined;
    throw failure('list DRM devices', error);
  }
}
