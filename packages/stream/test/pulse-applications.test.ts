// Browsers, Electron and most players reach PipeWire through pipewire-pulse.
import { mkdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { openGraph } from '@pipewire-ts/client';
import { openApplicationCapture, openCapture } from '@pipewire-ts/stream';
import {
  installChromium,
  levelsFile,
  playLevels,
  releases,
  startPulse,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEachRelease } from '@pipewire-ts/testing/suites';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { listen, STEREO } from './helpers.js';

async function desktop(release) {
  const daemon = await daemonForTest(release);
  const [pulse, core] = await Promise.all([startPulse(daemon), connectForTest(daemon)]);
  return { daemon, pulse, core, graph: await openGraph(core) };
}

describeEachRelease(
  'PulseAudio clients',
  (release) => {
    test("are found by their own process's ancestors, not by pipewire-pulse's id", async () => {
      const { daemon, pulse, core, graph } = await desktop(release);
      const paplay = release.command('paplay', [await levelsFile(daemon, [10, 20])]).flat();
      const script = 'setpriv --pdeathsig KILL "$@" & wait';
      const shell = daemon.spawn('/bin/sh', '-c', script, 'sh', ...paplay);
      await playLevels(daemon, 'native', [100, 100]);
      const { pid } = shell.process;
      await listen(await openApplicationCapture(core, { ...STEREO, include: { pid } })).hears(
        10,
        20,
      );
      const others = await openApplicationCapture(core, { ...STEREO, exclude: { pid } });
      await listen(others).hears(100, 100);
      expect(graph.findNodes({ pid: pulse.process.pid })).toEqual([]);
    });

    test('Chromium is recorded through a pause in which it removes its node', async () => {
      const { daemon, core, graph } = await desktop(release);
      const all = listen(
        await openApplicationCapture(core, { ...STEREO, include: { pid: process.pid } }),
      );
      mkdirSync(`${daemon.folder}/browser`);
      const browser = await chromium.launch({
        executablePath: installChromium(`${daemon.folder}/browser`),
        args: ['--autoplay-policy=no-user-gesture-required'],
        ignoreDefaultArgs: ['--mute-audio'],
        env: daemon.env,
      });
      onTestFinished(() => browser.close());
      const page = await browser.newPage();
      await page.goto(pathToFileURL(await levelsFile(daemon, [-1000, -2000])).href);
      const control = (method) => page.$eval('video', (video, name) => video[name](), method);
      await control('play');
      await all.hears(-1000, -2000);
      const [first] = graph.findNodes({ mediaClass: 'Stream/Output/Audio' });
      const one = listen(await openCapture(core, { ...STEREO, target: first.id }));
      await one.hears(-1000, -2000);

      await control('pause');
      // Chromium plays silence for 10 s. It then keeps the node for 5 s, or for 10 s if it happens to
      // suspend the idle player first, which restarts that timer.
      await waitFor('the node to rest', () => first.state !== 'running');
      await waitFor('the node to go', () => first.proxy.closed);
      await all.hears(0, 0);
      await control('play');
      await Promise.all([all, one].map((ear) => ear.hears(-1000, -2000)));
      await browser.close();
      expect(await one.ended).toMatchObject({ code: 'ERR_NOT_FOUND' });
      await all.hears(0, 0);
    });

    test('the monitor that pactl has made the default source counts as chosen', async () => {
      const { daemon, graph } = await desktop(release);
      expect(graph.getDefault('source')).toBeUndefined();
      await daemon.run('pactl', 'set-default-source', 'speakers.monitor');
      await expect.poll(() => graph.getDefault('source')?.name).toBe('speakers');
    });
  },
  releases.slice(-1),
);
