import { defineMonitor, type MonitorHost } from '@pipewire-ts/spa-node';
import { accessSync, constants, readdirSync, statSync, watch, type FSWatcher } from 'node:fs';
import { readMonitorArgs } from './args.js';
import { alsa } from './library.js';
import { alsaPlugins } from './plugins.js';

const FOLDER = '/dev/snd';
/** A card's files appear one by one, and get their permissions afterwards. */
const SETTLING_MS = 200;

/** Files can go at any moment, the folder too. */
function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch (error) {
    if (!['ENOENT', 'EACCES'].includes((error as NodeJS.ErrnoException).code!)) throw error;
    return undefined;
  }
}

/** Card numbers, by a key that changes when a card is plugged in again or this user's access does. */
function presentCards(): Map<string, number> {
  const cards = new Map<string, number>();
  for (const name of attempt(() => readdirSync(FOLDER)) ?? []) {
    const path = `${FOLDER}/${name}`;
    const number = /^controlC(\d+)$/.exec(name)?.[1];
    const inode = number && attempt(() => statSync(path).ino);
    if (!inode) continue;
    const allowed = attempt(() => accessSync(path, constants.R_OK | constants.W_OK) ?? true);
    cards.set(`${number} ${inode} ${allowed}`, Number(number));
  }
  return cards;
}

export default defineMonitor({
  name: 'alsa.monitor',
  create(host) {
    const args = readMonitorArgs(host.args);
    // Without the library, fail now and not when a card comes.
    alsa();
    const devices = new Map<string, ReturnType<MonitorHost['addDevice']>>();
    let folderWatch: FSWatcher | undefined;
    let timer: NodeJS.Timeout | undefined;
    let scanning = Promise.resolve();
    let closed = false;

    const scan = async (): Promise<void> => {
      if (closed) return;
      folderWatch?.close();
      folderWatch = attempt(() => watch(FOLDER, schedule).on('error', schedule));
      const cards = presentCards();
      for (const [key, device] of devices) {
        if (cards.has(key)) continue;
        devices.delete(key);
        await device.remove();
      }
      for (const [key, card] of cards) {
        if (!closed && !devices.has(key))
          devices.set(key, host.addDevice(alsaPlugins.card, { args: { ...args, card } }));
      }
    };
    const rescan = (): Promise<void> =>
      (scanning = scanning.then(scan).catch((error: Error) => host.reportError(error)));
    const schedule = (): void => {
      clearTimeout(timer);
      timer = setTimeout(() => void rescan(), SETTLING_MS);
    };
    // The folder itself comes with the first sound driver.
    const parentWatch = watch('/dev', (_, name) => name === 'snd' && schedule());
    parentWatch.on('error', (error) => host.fail(error));

    return rescan().then(() => ({
      destroy() {
        closed = true;
        clearTimeout(timer);
        parentWatch.close();
        folderWatch?.close();
      },
    }));
  },
});
