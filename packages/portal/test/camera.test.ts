import { listCameras, openCamera, openScreenCast } from '@pipewire-ts/portal';
import { openVideoOutput, openVirtualCamera, TargetGoneError } from '@pipewire-ts/stream';
import { gstProvide, heldResources, testCard, Viewer, waitFor } from '@pipewire-ts/testing';
import { connectForTest, describeOnDesktop } from '@pipewire-ts/testing/suites';
import { beforeEach, expect, onTestFinished, test } from 'vitest';

describeOnDesktop('the Camera portal', {}, (rig) => {
  beforeEach(() => rig.desktop.answerCamera('yes'));
  /** A stock camera that shows one colour. */
  const plug = async (name, color) => {
    const caps = 'video/x-raw,format=RGBA,width=64,height=48,framerate=100/1';
    const source = await gstProvide(
      rig.daemon,
      name,
      `videotestsrc is-live=true pattern=solid-color foreground-color=0xff${color} ! ${caps}`,
      ',media.role=Camera',
    );
    onTestFinished(() => source.stop());
    return source;
  };
  const colorOf = async (options) => {
    for await (const frame of await openCamera(options))
      return Buffer.from(frame.toRgba().subarray(0, 3)).toString('hex');
  };

  test('opens a camera 100 times, and leaves nothing behind', async () => {
    const card = testCard(64, 48);
    const script = `import { connect } from '@pipewire-ts/client';
      import { openVirtualCamera } from '@pipewire-ts/stream';
      const camera = await openVirtualCamera(await connect(), { width: 64, height: 48 });
      await camera.write(Buffer.from('${card.toString('hex')}', 'hex'));
      console.log('Ready.');`;
    const camera = rig.daemon.spawnNode('--input-type=module', '-e', script);
    onTestFinished(() => camera.stop());
    await waitFor('the camera', () => camera.stdout);
    let resources;
    for (let round = 0; round < 100; round++) {
      for await (const frame of await openCamera({ format: 'RGBA' })) {
        expect(card.equals(Buffer.from(frame.toRgba()))).toBe(true);
        break;
      }
      resources ??= heldResources();
    }
    await expect
      .poll(() =>
        Object.entries(heldResources()).filter(([kind, count]) => count > resources[kind]),
      )
      .toEqual([]);
  });

  test('lists the cameras, the favourite first, and opens each by its entry, name or description', async () => {
    // GStreamer's source would quit with its first viewer.
    const core = await connectForTest(rig.daemon);
    for (const [name, color, priority] of [
      ['front', '112233ff', 0],
      ['back', '445566ff', 900],
    ]) {
      const props = { 'priority.session': priority };
      const camera = await openVirtualCamera(core, {
        name,
        description: `The-${name}`,
        width: 1,
        height: 1,
        props,
      });
      await camera.write(Buffer.from(color, 'hex'));
    }
    const props = { 'media.role': 'Screen' };
    await openVideoOutput(core, { name: 'no-camera', props });
    const cameras = await listCameras();
    expect(cameras.map(({ name, description }) => [name, description])).toEqual([
      ['back', 'The-back'],
      ['front', 'The-front'],
    ]);
    expect(await colorOf()).toBe('445566');
    expect(await colorOf({ camera: cameras[1] })).toBe('112233');
    expect(await colorOf({ camera: 'front' })).toBe('112233');
    expect(await colorOf({ camera: 'The-back' })).toBe('445566');
    await expect(openCamera({ camera: 'side' })).rejects.toThrow(
      /no camera "side". There are: "back", "front"/,
    );
  });

  test('waits for a session manager that is slow to grant access, and names one that never does', async () => {
    await plug('late', '778899');
    const { process: manager } = rig.daemon.wireplumber;
    onTestFinished(() => void manager.kill('SIGCONT'));
    manager.kill('SIGSTOP');
    await expect(listCameras({ timeout: 1500 })).rejects.toMatchObject({
      code: 'ERR_TIMEOUT',
      message: expect.stringMatching(/session manager/),
    });
    setTimeout(() => manager.kill('SIGCONT'), 500);
    expect(await colorOf({ camera: 'late' })).toBe('778899');
  });

  test('says so when there is no camera', async () => {
    expect(await listCameras()).toEqual([]);
    await expect(openCamera()).rejects.toMatchObject({
      code: 'ERR_NOT_FOUND',
      message: 'There is no camera.',
    });
  });

  test('throws a TargetGoneError when the camera is unplugged, and shows no other', async () => {
    const [source] = [await plug('one', '000001'), await plug('other', '000002')];
    const viewer = new Viewer(await openCamera({ camera: 'one' }));
    await viewer.until(() => viewer.pixels);
    await source.stop();
    await expect(viewer.until(() => viewer.pixels[2] !== 1)).rejects.toBeInstanceOf(
      TargetGoneError,
    );
  });

  test('fails with ERR_DENIED when the user has said no', async () => {
    await rig.desktop.answerCamera('no');
    for (const use of [listCameras, openCamera])
      await expect(use()).rejects.toMatchObject({ code: 'ERR_DENIED' });
  });

  test('is no ScreenCast portal, which fails with ERR_NO_PORTAL and names the remedy', async () => {
    await expect(openScreenCast()).rejects.toMatchObject({
      code: 'ERR_NO_PORTAL',
      message: expect.stringMatching(/backend, such as/),
    });
  });
});
