import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect, type ConnectOptions, type Core } from '@pipewire-ts/client';
import { afterAll, beforeAll, describe, onTestFinished, vi } from 'vitest';
import { Daemon, type DaemonOptions } from './daemon.js';
import { desktopRoot } from './desktop-root.js';
import { Desktop, type DesktopOptions } from './desktop.js';
import { guestRoot } from './guest/guest-root.js';
import { isRoot, RealtimeKit } from './realtime-kit.js';
import { daemons, releases, type Release } from './release.js';

/** Declares a suite for each release, skipped for one that could not be prepared. */
export function describeEachRelease(
  name: string,
  body: (release: Release) => void,
  chosen = releases,
): void {
  for (const release of chosen) {
    describe.skipIf(!release.prepared)(`${name}, on ${release.title}`, () => body(release));
  }
}

/** The oldest and the newest stock daemon, and ours. `PWTS_EVERY_DAEMON` adds those in between. */
export const usualDaemons = daemons.filter(
  ({ name }) =>
    process.env.PWTS_EVERY_DAEMON || [releases[0].name, releases.at(-1)!.name].includes(name),
);

/** Declares a suite for each chosen release, with a daemon of its own while it runs. */
export function describeEachDaemon(
  name: string,
  body: (rig: { daemon: Daemon; release: Release }) => void,
  chosen = usualDaemons,
  options?: DaemonOptions,
): void {
  const suite = (release: Release): void => {
    const rig = { release } as { daemon: Daemon; release: Release };
    beforeAll(async () => void (rig.daemon = await Daemon.start(release, options)));
    afterAll(() => rig.daemon?.stop());
    body(rig);
  };
  describeEachRelease(name, suite, chosen);
}

/** Like `describeEachDaemon`, for what a release between the oldest and the newest does in its own way. */
export function describeEveryDaemon(
  name: string,
  body: Parameters<typeof describeEachDaemon>[1],
  chosen = daemons,
  options?: DaemonOptions,
): void {
  describeEachDaemon(name, body, chosen, options);
}

/**
 * Declares a suite, in a file named `*.guest.test.ts`, that has the given kernel modules and a daemon
 * of the newest release. A module can have parameters: `'vivid n_devs=2'`.
 */
export function describeInGuest(
  name: string,
  modules: string[],
  body: (rig: { daemon: Daemon }) => void,
  chosen = releases.slice(-1),
): void {
  describe.runIf(process.env.PWTS_IN_GUEST)('in the guest', () => {
    beforeAll(() => modules.forEach((module) => guestRoot.modprobe(...module.split(' '))));
    describeEachDaemon(name, body, chosen);
  });
}

/**
 * Declares a suite for each release, with a daemon and a desktop. The
 * desktop's bus is the test process's session bus meanwhile.
 */
export function describeOnDesktop(
  name: string,
  options: DesktopOptions,
  body: (rig: { daemon: Daemon; desktop: Desktop }) => void,
  chosen = releases,
): void {
  const suite = (daemonRig: { daemon: Daemon }): void => {
    const rig = daemonRig as { daemon: Daemon; desktop: Desktop };
    beforeAll(async () => {
      rig.desktop = await Desktop.start(rig.daemon, options);
      vi.stubEnv('DBUS_SESSION_BUS_ADDRESS', rig.desktop.env.DBUS_SESSION_BUS_ADDRESS);
    });
    afterAll(() => (vi.unstubAllEnvs(), rig.desktop?.stop()));
    body(rig);
  };
  describe.skipIf(!isRoot || !desktopRoot.prepared)('on a desktop', () =>
    describeEachDaemon(name, suite, chosen, { lockstep: false }),
  );
}

/** A connection that closes with the current test. */
export async function connectForTest(daemon: Daemon, options: ConnectOptions = {}): Promise<Core> {
  const core = await connect({ remote: daemon.remote, ...options });
  onTestFinished(() => core.close());
  return core;
}

/** A daemon that only the current test uses, and may kill. */
export async function daemonForTest(release: Release, options?: DaemonOptions): Promise<Daemon> {
  const daemon = await Daemon.start(release, options);
  onTestFinished(() => daemon.stop());
  return daemon;
}

/** A RealtimeKit that stops with the current test. */
export async function realtimeKitForTest(...flags: string[]): Promise<RealtimeKit> {
  const kit = await RealtimeKit.start(...flags);
  onTestFinished(() => kit.stop());
  return kit;
}

/** Makes an empty folder that is removed when the current test ends. */
export function folderForTest(): string {
  const folder = mkdtempSync(join(tmpdir(), 'pwts-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
