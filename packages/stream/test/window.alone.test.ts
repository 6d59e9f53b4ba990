// A window's cast from mutter itself, with no portal, so that our own server can carry it too.
import { setTimeout as sleep } from 'node:timers/promises';
import { openVideoCapture, TargetGoneError } from '@pipewire-ts/stream';
import {
  daemons,
  pictureFile,
  playOnScreen,
  RemoteUser,
  testCard,
  Viewer,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, describeOnDesktop } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, onTestFinished, test } from 'vitest';

const card = testCard(320, 240);

describeOnDesktop(
  "a still window's cast",
  { monitors: ['320x240'] },
  (rig) => {
    beforeAll(() => void playOnScreen(rig.desktop, '--fs', pictureFile(rig.desktop, card, 320)));
    const cast = async (options) => {
      const user = await waitFor('a window in focus', () =>
        RemoteUser.start(rig.desktop, { castWindow: true }).catch(() => undefined),
      );
      onTestFinished(() => user.stop().catch(() => {}));
      await user.pointAt(10, 50);
      const core = await connectForTest(rig.daemon);
      return {
        user,
        stream: await openVideoCapture(core, { target: user.windowNode, ...options }),
      };
    };

    test.each([undefined, 2, 3, 16])(
      'has its picture and pointer for a reader that comes late, with %s buffers',
      async (buffers) => {
        const { user, stream } = await cast({ buffers });
        for (let step = 0; step < 50; step++)
          await Promise.all([user.movePointer(1, 0), sleep(20)]);
        const viewer = new Viewer(stream);
        await viewer.until(
          () => viewer.pixels?.equals(card) && viewer.bitmap?.width > 0 && viewer.cursor.x === 60,
        );
        expect([viewer.cursor.y, viewer.bitmap.data.some(Boolean)]).toEqual([50, true]);
      },
    );

    test('ends with a TargetGoneError when the user stops it', async () => {
      const { user, stream } = await cast();
      await user.stop();
      await expect(new Viewer(stream).until(() => false)).rejects.toBeInstanceOf(TargetGoneError);
    });
  },
  daemons.slice(1),
);
