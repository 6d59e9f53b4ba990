// The manual's samples that need a desktop.
import { readFileSync } from 'node:fs';
import { openScreenCast } from '@pipewire-ts/portal';
import {
  GNOME_DIALOG,
  pictureFile,
  playOnScreen,
  releases,
  RemoteUser,
  scratchFile,
  testCard,
  Viewer,
} from '@pipewire-ts/testing';
import { describeOnDesktop } from '@pipewire-ts/testing/suites';
import { decode } from 'fast-png';
import { expect, onTestFinished, test } from 'vitest';
import { guide, startGuide } from './guides.js';

describeOnDesktop(
  "the manual's samples",
  { monitors: ['800x600'] },
  (rig) => {
    const run = (name, ...args) => rig.daemon.spawnNode(guide(name), ...args).output();

    test('screenshot', async () => {
      const [card, file] = [testCard(800, 600), scratchFile(rig.daemon, 'png')];
      playOnScreen(rig.desktop, '--fs', pictureFile(rig.desktop, card, 800));
      const witness = await openScreenCast({
        restoreToken: await rig.desktop.allowScreens(0),
        cursor: 'hidden',
      });
      onTestFinished(() => witness.close());
      const viewer = new Viewer(witness);
      await viewer.sees(card);
      const user = await RemoteUser.start(rig.desktop);
      await user.pointAt(400, 590);
      const saving = run('screenshot', file);
      await viewer.until(() => GNOME_DIALOG.findShare(viewer.pixels));
      await user.click(...GNOME_DIALOG.findShare(viewer.pixels));
      await saving;
      // The dialog may still be fading in the middle.
      const { width, height, data } = decode(readFileSync(file));
      const top = (pixels) => pixels.subarray(0, 4 * 800 * 10);
      expect([width, height, top(card).equals(top(data))]).toEqual([800, 600, true]);
    });

    test('virtual-camera and webcam', async () => {
      await rig.desktop.answerCamera('yes');
      await startGuide(rig.daemon, 'virtual-camera');
      expect(await run('webcam')).toMatch(/^Fade\n1280 720 \d+ 0 255\n$/);
    });

    test('ask-bus', async () => expect(Number(await run('ask-bus'))).toBeGreaterThanOrEqual(4));
  },
  releases.slice(-1),
);
