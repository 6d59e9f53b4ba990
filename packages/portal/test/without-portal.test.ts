import { listCameras, openCamera, openScreenCast } from '@pipewire-ts/portal';
import { releases } from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { afterEach, expect, test, vi } from 'vitest';

const uses = [openScreenCast, openCamera, listCameras];
afterEach(() => vi.unstubAllEnvs());

async function expectFailure(options, code, message, chosen = uses) {
  for (const use of chosen)
    await expect(use(options)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
}

test.each([
  ['', /Neither DBUS_SESSION_BUS_ADDRESS nor XDG_RUNTIME_DIR/],
  ['unix:path=/absent/bus', /Tried \/absent\/bus \(ENOENT\)/],
  ['autolaunch:', /names no Unix socket/],
])('there is no portal with the bus address %j', async (address, message) => {
  vi.stubEnv('DBUS_SESSION_BUS_ADDRESS', address).stubEnv('XDG_RUNTIME_DIR', '');
  await expectFailure({}, 'ERR_NO_PORTAL', message);
});

test.each([
  [null, /options must be/, uses],
  [{ timeout: -1 }, /timeout must be/, uses],
  [{ signal: {} }, /signal must be/, uses],
  [{ format: 'PINK' }, /format must be/, [openScreenCast, openCamera]],
  [{ framerate: 'fast' }, /framerate must be/, [openScreenCast, openCamera]],
  [{ dmaBuf: true }, /dmaBuf must be/, [openScreenCast, openCamera]],
  [{ types: [] }, /monitor, window, virtual/, [openScreenCast]],
  [{ cursor: 'big' }, /hidden, embedded, metadata/, [openScreenCast]],
  [{ persist: 2 }, /persist must be/, [openScreenCast]],
  [{ parentWindow: 'x11:\0' }, /parentWindow must be/, [openScreenCast]],
  [{ camera: 3 }, /camera must be/, [openCamera]],
])('%j is refused before anyone is asked', async (options, message, chosen) => {
  vi.stubEnv('DBUS_SESSION_BUS_ADDRESS', 'unix:path=/absent/bus');
  await expectFailure(options, 'ERR_INVALID_ARGUMENT', message, chosen);
});

describeEachDaemon(
  'a bus without a portal',
  (rig) => {
    test('is found in the runtime folder, and the remedy is named', async () => {
      vi.stubEnv('DBUS_SESSION_BUS_ADDRESS', '').stubEnv('XDG_RUNTIME_DIR', rig.daemon.folder);
      await expectFailure({}, 'ERR_NO_PORTAL', /xdg-desktop-portal is not running/);
    });
  },
  releases.slice(-1),
);
