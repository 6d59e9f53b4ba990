import { defineMonitor } from '@pipewire-ts/spa-node';
import type { PipeWireError } from '@pipewire-ts/spa-pod';
import { readdirSync, statSync, watch } from 'node:fs';
import { DeviceFile } from './device-file.js';
import { v4l2Plugins } from './index.js';

/** Adds a `v4l2.device` for each capture device in /dev, as they come and go. It needs no udev. */
export default defineMonitor({
  name: 'v4l2.monitor',
  create(host) {
    /** By path. One without a device could not be used. */
    const known = new Map<string, { inode: number; device?: { remove(): Promise<void> } }>();

    function update(name: string | null): void {
      if (!name || !/^video\d+$/.test(name)) return;
      const path = `/dev/${name}`;
      const inode = statSync(path, { throwIfNoEntry: false })?.ino;
      const before = known.get(path);
      const isSame = before?.inode === inode;
      if (isSame && before?.device) return;
      void before?.device?.remove();
      known.delete(path);
      if (inode === undefined) return;
      try {
        new DeviceFile(path).close();
        const device = host.addDevice(v4l2Plugins.device, { args: { path } });
        known.set(path, { inode, device });
      } catch (error) {
        // It is tried again when its permissions change, as udev's do just after it appears.
        known.set(path, { inode });
        if (!isSame && (error as PipeWireError).code !== 'ERR_UNSUPPORTED')
          host.reportError(error as Error);
      }
    }

    const watcher = watch('/dev', (_, name) => update(name)).on('error', (error) =>
      host.fail(error),
    );
    readdirSync('/dev').forEach(update);
    return { destroy: () => watcher.close() };
  },
});
