import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { dmaBufSupport, makeDeviceId, MODIFIER_LINEAR } from '@pipewire-ts/drm';
import { openScreenCast } from '@pipewire-ts/portal';
import {
  GNOME_DIALOG as DIALOG,
  heldResources,
  pictureFile,
  playOnScreen,
  releases,
  RemoteUser,
  testCard,
  turnMonitor,
  Viewer,
  waitFor,
} from '@pipewire-ts/testing';
import { describeOnDesktop } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test, vi } from 'vitest';

const MOVING = 'av://lavfi:testsrc2=size=320x240:rate=60';

function helpersFor(rig) {
  const cast = async (options = {}, sources = [0]) => {
    const restoreToken = await rig.desktop.allowScreens(...sources);
    const opened = await openScreenCast({ restoreToken, ...options });
    onTestFinished(() => opened.close());
    return opened;
  };
  const play = (...args) => {
    const player = playOnScreen(rig.desktop, '--fs', ...args);
    onTestFinished(() => player.stop());
  };
  const card = (seed, width = 320, height = 240) => {
    const pixels = testCard(width, height, seed);
    return { pixels, file: pictureFile(rig.desktop, pixels, width) };
  };
  const castNodes = async () =>
    (await rig.daemon.dump()).filter(
      ({ type, info }) => type.endsWith(':Node') && info.props['node.name'] === 'mutter',
    );
  return { cast, play, card, castNodes };
}

// A compositor on libpipewire 1.4 cannot drive the graph of a 0.3.65 daemon.
describeOnDesktop(
  'a screen cast from mutter',
  { monitors: ['320x240'] },
  (rig) => {
    const { cast, play, card, castNodes } = helpersFor(rig);

    test('gives a still picture pixel for pixel with default options, and ends with the loop', async () => {
      const { pixels, file } = card(1);
      play(file);
      await new Viewer(await cast()).sees(pixels);
      // By now nothing changes any more, and the one frame of a new cast has to do.
      const again = await cast();
      expect(again.sources).toMatchObject([
        { type: 'monitor', id: '0', position: { x: 0, y: 0 }, size: { width: 320, height: 240 } },
      ]);
      for await (const frame of again) {
        expect(pixels.equals(Buffer.from(frame.toRgba()))).toBe(true);
        break;
      }
      expect(again.closed).toBe(true);
      await expect.poll(castNodes).toHaveLength(1);
    });

    test.each([
      [30, 30],
      [5, 5],
      [{ min: 0, max: 10 }, 10],
    ])('keeps to the framerate %j', async (framerate, most) => {
      play(MOVING);
      const opened = await cast({ framerate });
      expect(opened.sources[0].stream.info).toMatchObject({ framerate: 0, maxFramerate: most });
      const times = [];
      for await (const frame of opened) if (times.push(Number(frame.header.pts) / 1e9) > 8) break;
      const gaps = times.slice(1).map((time, i) => time - times[i]);
      expect(Math.min(...gaps)).toBeGreaterThanOrEqual(0.999 / most);
    });

    // On 1.6, mutter's wish for 16 buffers wins.
    test.each([2, 8])('leaves a slow reader the last picture, with %i buffers', async (buffers) => {
      const cards = Array.from({ length: 24 }, (_, i) => card(10 + i));
      const viewer = new Viewer(await cast({ buffers }));
      await viewer.until(() => viewer.pixels);
      const witness = new Viewer(await cast());
      play('--mf-fps=30', '--keep-open', `mf://${cards.map(({ file }) => file).join()}`);
      await witness.sees(cards.at(-1).pixels);
      await viewer.sees(cards.at(-1).pixels);
      expect(viewer.pictures).toBeLessThan(witness.pictures);
    });

    test('changes the size of a virtual monitor', async () => {
      const opened = await cast({ types: 'virtual', width: 200, height: 100 }, ['virtual']);
      const [{ type, stream }] = opened.sources;
      const viewer = new Viewer(opened);
      await viewer.until(() => viewer.pixels);
      expect([type, viewer.frame.width, viewer.frame.height]).toEqual(['virtual', 200, 100]);
      await stream.setFormat({ width: 400, height: 300 });
      await viewer.until(() => viewer.frame.width === 400);
      const { pixels, file } = card(2, 400, 300);
      play('--fs-screen-name=Meta-1', file);
      await viewer.sees(pixels);
    });

    test('has the pointer hidden, drawn or beside the picture', async () => {
      const { pixels, file } = card(3);
      play(file);
      const hidden = new Viewer(await cast({ cursor: 'hidden' }));
      await hidden.sees(pixels);
      const user = await RemoteUser.start(rig.desktop);
      onTestFinished(() => user.stop());
      await user.pointAt(100, 80);
      const beside = new Viewer(await cast({ cursor: 'metadata' }));
      await beside.until(
        () => beside.pixels && beside.bitmap?.width > 0 && beside.cursor.x === 100,
      );
      expect([beside.cursor.y, beside.pixels.equals(pixels)]).toEqual([80, true]);
      const drawn = new Viewer(await cast());
      await drawn.until(() => drawn.pixels);
      const changed = [...pixels.keys()].filter((at) => pixels[at] !== drawn.pixels[at]);
      const isAtPointer = (at) =>
        Math.abs(((at >> 2) % 320) - 100) < 32 && Math.abs(at / 1280 - 80) < 32;
      expect([changed.length > 100, changed.every(isAtPointer)]).toEqual([true, true]);
      await new Viewer(await cast({ cursor: 'hidden' })).sees(pixels);
    });

    test('ends its loop without an error when the desktop ends the share', async () => {
      const opened = await cast();
      const viewer = new Viewer(opened);
      await viewer.until(() => viewer.pixels);
      const closed = once(opened, 'close');
      // Mutter ends a monitor's casts when that is turned.
      await turnMonitor(rig.desktop, 1);
      onTestFinished(() => turnMonitor(rig.desktop, 0));
      await closed;
      // The frame in hand outlasts the share.
      expect(viewer.pixels.equals(Buffer.from(viewer.frame.toRgba()))).toBe(true);
      expect(await viewer.until(() => false)).toBe(false);
    });

    test('falls back to shared memory for a reader of DMA-BUFs, as it has no GPU', async () => {
      const formats = () => [{ format: 'BGRx', modifiers: [MODIFIER_LINEAR] }];
      const dmaBuf = dmaBufSupport({ devices: [makeDeviceId(226, 128)], formats, import() {} });
      const { pixels, file } = card(9);
      play(file);
      const viewer = new Viewer(await cast({ dmaBuf, framerate: 30, cursor: 'hidden' }));
      await viewer.sees(pixels);
      expect([viewer.frame.memory, viewer.frame.info.maxFramerate]).toEqual(['MemFd', 30]);
    });

    test('tells a reader that asks for RGBA how to get it', async () => {
      await expect(cast({ format: 'RGBA' })).rejects.toThrow(
        /takes RGBA .* "mutter" offers BGRx, BGRA at 320x240 .* frame\.toRgba\(\)/,
      );
      await expect.poll(castNodes).toEqual([]);
    });
  },
  releases.slice(1),
);

describeOnDesktop(
  'the ScreenCast portal',
  { monitors: ['800x600', '200x100'] },
  (rig) => {
    const { cast, play, card, castNodes } = helpersFor(rig);
    /** Starts a cast that needs the user, and resolves once its dialog is on the first monitor. */
    const ask = async (options) => {
      const user = await RemoteUser.start(rig.desktop);
      onTestFinished(() => user.stop());
      await user.pointAt(10, 10);
      const viewer = new Viewer(await cast({ cursor: 'hidden' }));
      const isShown = () => DIALOG.isShown(viewer.pixels);
      await viewer.until(() => viewer.pixels && !isShown());
      const opening = openScreenCast(options);
      opening.catch(() => {});
      await viewer.until(isShown);
      return { opening, user, viewer, untilDialogGone: () => viewer.until(() => !isShown()) };
    };

    /** Gives a function that lets the backend go on. */
    const stopBackend = () => {
      const resume = () => void rig.desktop.backend.process.kill('SIGCONT');
      onTestFinished(resume);
      rig.desktop.backend.process.kill('SIGSTOP');
      return resume;
    };

    test('shares what the user picks in its dialog, with no options', async () => {
      const { opening, user, viewer } = await ask();
      await user.click(...DIALOG.firstMonitor);
      await viewer.until(() => DIALOG.findShare(viewer.pixels));
      await user.click(...DIALOG.findShare(viewer.pixels));
      const opened = await opening;
      onTestFinished(() => opened.close());
      expect([opened.sources.length, opened.restoreToken]).toEqual([1, undefined]);
      await user.pointAt(799, 599);
      const { pixels, file } = card(6, 800, 600);
      play('--fs-screen-name=Meta-0', file);
      const shared = new Viewer(opened);
      const abovePointer = (all) => all.subarray(0, 4 * 800 * 550);
      const matches = () =>
        shared.pixels && abovePointer(shared.pixels).equals(abovePointer(pixels));
      expect(await shared.until(matches)).toBe(true);
    });

    test('shares several monitors, and ends with the last', async () => {
      const cards = [card(4, 800, 600), card(5, 200, 100)];
      cards.forEach(({ file }, screen) => play(`--fs-screen-name=Meta-${screen}`, file));
      const opened = await cast({ multiple: true, cursor: 'hidden' }, [0, 1]);
      const sources = opened.sources.toSorted((a, b) => a.id - b.id);
      expect(sources.map(({ position }) => position.x)).toEqual([0, 800]);
      await Promise.all(sources.map((source, i) => new Viewer(source).sees(cards[i].pixels)));
      await opened.sources[0].stream.close();
      expect(opened.closed).toBe(false);
      await opened.sources[1].stream.close();
      expect(opened.closed).toBe(true);
      await expect.poll(castNodes).toEqual([]);
    });

    test('gives the last change that a low framerate has put off, and then falls silent', async () => {
      // On this monitor, mutter by itself never sends it.
      const viewer = new Viewer(await cast({ framerate: 3, cursor: 'hidden' }, [1]));
      await viewer.until(() => viewer.pixels);
      const { pixels, file } = card(8, 200, 100);
      play('--fs-screen-name=Meta-1', file);
      await viewer.sees(pixels);
      const { pictures } = viewer;
      await Promise.race([viewer.until(() => false), sleep(3000)]);
      expect(viewer.pictures - pictures).toBeLessThanOrEqual(2);
    });

    test.each([true, 'process'])(
      'gives a token for the next cast with persist: %j',
      async (persist) => {
        let { restoreToken } = await cast({ persist: true }, [1]);
        for (let round = 0; round < 3; round++) {
          const opened = await openScreenCast({
            restoreToken,
            persist,
            signal: AbortSignal.timeout(20_000),
          });
          expect(opened.sources[0].size).toEqual({ width: 200, height: 100 });
          ({ restoreToken } = opened);
          await opened.close();
        }
        expect((await cast({ persist: false })).restoreToken).toBeUndefined();
      },
    );

    test('fails with ERR_CANCELLED when the user cancels, however long that takes', async () => {
      const { opening, user } = await ask({ timeout: 2000, restoreToken: 'stale' });
      await sleep(2100);
      await user.click(...DIALOG.cancel);
      await expect(opening).rejects.toMatchObject({ code: 'ERR_CANCELLED' });
    });

    test('closes its dialog when the signal aborts', async () => {
      const controller = new AbortController();
      const { opening, untilDialogGone } = await ask({ signal: controller.signal });
      controller.abort(new Error('Never mind.'));
      await expect(opening).rejects.toThrow('Never mind.');
      expect(await untilDialogGone()).toBe(true);
    });

    test('withdraws its request before its session, as the other order crashes the backend', async () => {
      const monitor = rig.daemon.spawn('dbus-monitor', '--profile');
      onTestFinished(() => monitor.stop());
      await waitFor('the monitor', () => monitor.stdout.includes('NameLost'));
      const controller = new AbortController();
      const { opening } = await ask({ signal: controller.signal });
      const from = monitor.stdout.length;
      controller.abort(new Error('Never mind.'));
      await expect(opening).rejects.toThrow('Never mind.');
      const CLOSING = /(?<=freedesktop\.)(portal\.\w+|impl\.portal\.Request)(?=\tClose$)/gm;
      await expect
        .poll(() => monitor.stdout.slice(from).match(CLOSING))
        .toEqual(['portal.Request', 'impl.portal.Request', 'portal.Session']);
    });

    test.each(['CreateSession', 'SelectSources', 'Start'])(
      'leaves no request open when the signal aborts as a busy backend gets %s',
      async (step) => {
        // The portal clears up after a connection that closes, so another cast keeps it open.
        await cast();
        const buses = Object.getPrototypeOf(rig.desktop.bus);
        const { call } = buses;
        const controller = new AbortController();
        let sender;
        const watcher = vi.spyOn(buses, 'call').mockImplementation(function (...args) {
          if (args[0].member === step && !sender) {
            sender = this.name.slice(1).replace('.', '_');
            setTimeout(stopBackend(), 50);
            queueMicrotask(() => controller.abort(new Error('Never mind.')));
          }
          return call.apply(this, args);
        });
        onTestFinished(() => watcher.mockRestore());
        await expect(openScreenCast({ signal: controller.signal })).rejects.toThrow('Never mind.');
        const requests = {
          destination: 'org.freedesktop.portal.Desktop',
          path: `/org/freedesktop/portal/desktop/request/${sender}`,
          ...{ interface: 'org.freedesktop.DBus.Introspectable', member: 'Introspect' },
        };
        await cast();
        await expect
          .poll(async () => (await rig.desktop.bus.call(requests)).body[0])
          .not.toContain('pwts_');
      },
    );

    test('fails when the signal aborts, even if the backend has stopped', async () => {
      const controller = new AbortController();
      const { opening, untilDialogGone } = await ask({ signal: controller.signal });
      const resume = stopBackend();
      controller.abort(new Error('Never mind.'));
      await expect(opening).rejects.toThrow('Never mind.');
      resume();
      expect(await untilDialogGone()).toBe(true);
    });

    test('leaves no fd or mapping behind', async () => {
      const run = async () => {
        for await (const frame of await cast()) if (frame.toRgba()) break;
      };
      await run();
      const before = heldResources();
      await run();
      expect(heldResources()).toEqual(before);
    });

    test('lets a program end by itself after a screenshot', async () => {
      const script = `import { openScreenCast } from '@pipewire-ts/portal';
        const options = { restoreToken: '${await rig.desktop.allowScreens(1)}', persist: 'process' };
        for await (const { width } of await openScreenCast(options)) { console.log(width); break; }`;
      expect(await rig.daemon.spawnNode('--input-type=module', '-e', script).output()).toBe(
        '200\n',
      );
    });

    test('fails with ERR_NO_PORTAL when the portal quits behind its dialog, or has', async () => {
      const { opening } = await ask();
      await rig.desktop.portal.stop();
      await expect(opening).rejects.toMatchObject({
        code: 'ERR_NO_PORTAL',
        message: expect.stringMatching(/has quit/),
      });
      await expect(openScreenCast()).rejects.toMatchObject({ code: 'ERR_NO_PORTAL' });
      await rig.desktop.startPortal();
    });

    test('ends the loop when its backend dies', async () => {
      const viewer = new Viewer(await cast());
      await rig.desktop.backend.stop();
      expect(await viewer.until(() => false)).toBe(false);
    });
  },
  releases.slice(-1),
);

describeOnDesktop(
  'a window of GNOME Shell',
  { monitors: ['640x480'], shell: true },
  (rig) => {
    test('is shared as the cropped part of its frames, until it closes', async () => {
      const { cast, card } = helpersFor(rig);
      const { pixels, file } = card(7, 300, 200);
      const player = playOnScreen(rig.desktop, '--title=card', file);
      await rig.desktop.waitForWindow('card');
      const opened = await cast({ types: 'window' }, [{ title: 'card' }]);
      const viewer = new Viewer(opened);
      const cropped = () =>
        Buffer.concat(
          Array.from({ length: 200 }, (_, y) =>
            viewer.pixels.subarray(4 * 640 * y, 4 * (640 * y + 300)),
          ),
        );
      await viewer.until(() => viewer.pixels && cropped().equals(pixels));
      expect([opened.sources[0].type, viewer.frame.crop]).toEqual([
        'window',
        { x: 0, y: 0, width: 300, height: 200 },
      ]);
      await player.stop();
      expect([await viewer.until(() => false), opened.closed]).toEqual([false, true]);
    });
  },
  releases.slice(-1),
);

// GNOME's backend can crash at this, so no other test shares the desktop.
describeOnDesktop(
  'opening a screen cast',
  { monitors: ['320x240'] },
  (rig) => {
    const { cast } = helpersFor(rig);

    test('never hangs if the desktop ends the share while it opens', async () => {
      // This keeps the connection to the bus open, whose end would also end the wait.
      await (await cast({ persist: 'process' })).close();
      const outcomes = new Set();
      for (let delay = 0; delay < 40; delay++) {
        const opening = cast().then(
          (opened) => opened.close(),
          ({ code }) => code,
        );
        await sleep(delay);
        await turnMonitor(rig.desktop, (delay + 1) % 2);
        outcomes.add(await opening);
      }
      expect([undefined, 'ERR_PORTAL', 'ERR_NOT_FOUND']).toEqual(
        expect.arrayContaining([...outcomes]),
      );
    });
  },
  releases.slice(-1),
);
