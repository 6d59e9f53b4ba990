import {
  closeFd,
  createEventFd,
  createSocketPair,
  drmCalls,
  openSocket,
} from '@pipewire-ts/native-core/internal';
import { heldResources } from '@pipewire-ts/testing';
import { describeInGuest } from '@pipewire-ts/testing/suites';
import { execFileSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import {
  allocateDmaBuf,
  DmaBuf,
  DrmDevice,
  formatDeviceId,
  listDrmDevices,
  waitForSyncFile,
} from '../src/index.js';
import { failsWith, isPending } from './outcomes.js';

const made = [];
const own = (thing) => (made.push(thing), thing);
const ownFd = (fd) => (own({ close: () => closeFd(fd) }), fd);
const infoOf = (driver) => listDrmDevices().find((device) => device.driver === driver);
const open = (driver) => own(DrmDevice.open(infoOf(driver).id));

/** Runs Perl, which starts far quicker than Node here, with `fd` as the file F. */
const perl = (fd, script) =>
  execFileSync('perl', ['-e', `open(F, "+<&=3") or die $!; ${script}`], {
    stdio: ['ignore', 'pipe', 'pipe', fd],
  });

/** Does an ioctl on a struct of 32-bit words, and returns them as the kernel left them. */
function ioctl(fd, request, ...words) {
  const script = `$s = pack("L*", ${words}); ioctl(F, ${request}, $s) or die $!; print $s`;
  const bytes = perl(fd, script);
  return words.map((_, index) => bytes.readUInt32LE(4 * index));
}

/** Has vgem act as a GPU at work on the buffer, until the result is called. */
function occupy(buffer, mode) {
  const [ATTACH, SIGNAL] = [0xc0106441, 0x40086442];
  const vgem = open('vgem');
  const { handle } = own(vgem.import(buffer.fd));
  const fence = ioctl(vgem.fd, ATTACH, handle, mode === 'write' ? 1 : 0, 0, 0)[2];
  return () => ioctl(vgem.fd, SIGNAL, fence, 0);
}

/** A dumb buffer of 8,192 bytes that another process has exported without DRM_RDWR. */
function receiveReadOnly() {
  const [near, far] = createSocketPair();
  const socket = own(openSocket(near, () => {}));
  const [CREATE_DUMB, EXPORT, SENDMSG] = [0xc02064b2, 0xc00c642d, 46];
  perl(
    ownFd(far),
    `open(D, "+<", "${infoOf('vgem').primaryNode}") or die $!;
     $dumb = pack("L8", 2, 1024, 32); ioctl(D, ${CREATE_DUMB}, $dumb) or die $!;
     $prime = pack("L3", unpack("x16 L", $dumb), 0); ioctl(D, ${EXPORT}, $prime) or die $!;
     $control = pack("Q l l l x4", 20, 1, 1, unpack("x8 l", $prime)); $byte = "x"; $iov = pack("P Q", $byte, 1);
     syscall(${SENDMSG}, 3, $message = pack("x16 P Q P Q x8", $iov, 1, $control, 24), 0) == 1 or die $!`,
  );
  const fds = [];
  socket.receive(new Uint8Array(1), fds);
  return ownFd(fds[0]);
}

const held = () => ({
  fds: heldResources().fds,
  mappings: readFileSync('/proc/self/maps', 'utf8').split('/dmabuf').length - 1,
});

describeInGuest('DRM', ['vgem', 'virtio-gpu'], () => {
  let before;
  beforeEach(() => void (before = held()));
  afterEach(() => {
    vi.restoreAllMocks();
    for (const thing of made.splice(0)) thing.close();
    expect(held()).toEqual(before);
  });

  test('the list agrees with /dev, sysfs and the drivers', () => {
    const devices = listDrmDevices();
    expect(devices.map((device) => device.driver)).toEqual(['vgem', 'virtio_gpu', 'virtio_gpu']);
    const nodes = devices.flatMap((device) => [device.renderNode, device.primaryNode]);
    expect(nodes.map((node) => basename(node)).sort()).toEqual(readdirSync('/dev/dri').sort());
    for (const { id, driver, renderNode, primaryNode, primaryId } of devices) {
      expect(statSync(renderNode, { bigint: true }).rdev).toBe(id);
      expect(statSync(primaryNode, { bigint: true }).rdev).toBe(primaryId);
      expect(readdirSync(`/sys/dev/char/${formatDeviceId(id)}/device/drm`)).toEqual(
        expect.arrayContaining([basename(renderNode), basename(primaryNode)]),
      );
      for (const name of [id, primaryId, renderNode, primaryNode]) {
        const supportsTimelines = driver !== 'vgem';
        expect(own(DrmDevice.open(name))).toMatchObject({ id, driver, supportsTimelines });
      }
    }
  });

  test.each(['udmabuf', 'heap', 'vgem', 'virtio_gpu', undefined])(
    'another process shares the bytes of a buffer from %s',
    (name) => {
      const source = name?.startsWith('v') ? open(name) : name;
      const buffer = own(allocateDmaBuf(100_001, source));
      expect(buffer).toMatchObject({ size: 102_400, isPlainMemory: false });
      const exporter = { heap: 'system', vgem: 'drm' }[name] ?? name ?? 'udmabuf';
      expect(readFileSync(`/proc/self/fdinfo/${buffer.fd}`, 'utf8')).toContain(
        `exp_name:\t${exporter}`,
      );

      const bytes = buffer.map();
      expect(buffer.map()).toBe(bytes);
      expect(held().mappings).toBe(before.mappings + 1);
      const noise = randomBytes(buffer.size);
      buffer.beginAccess('readwrite');
      expect(Buffer.alloc(buffer.size).equals(bytes)).toBe(true);
      bytes.set(noise);
      buffer.endAccess('readwrite');

      // It maps the buffer, writes the bytes out, and reads zeros into the first 8.
      const seen = perl(
        buffer.fd,
        `$at = syscall(9, 0, ${buffer.size}, 3, 1, 3, 0); print unpack("P${buffer.size}", pack("Q", $at));
         open(Z, "</dev/zero"); syscall(0, fileno(Z), $at, 8) == 8 or die $!`,
      );
      const digest = (data) => createHash('md5').update(data).digest('hex');
      expect(digest(seen)).toBe(digest(noise));
      const twin = own(DmaBuf.wrap(buffer.fd));
      buffer.close();
      expect(digest(twin.map())).toBe(digest(noise.fill(0, 0, 8)));
      expect(Buffer.alloc(buffer.size).equals(bytes)).toBe(true);
    },
  );

  test('the heap takes over from udmabuf above its limit', () => {
    const size = 2 ** 26 + 4096;
    expect(() => allocateDmaBuf(size, 'udmabuf')).toThrow('from /dev/udmabuf: EINVAL');
    expect(own(allocateDmaBuf(size)).size).toBe(size);
  });

  test('a read-only buffer is read through a copy, which is harmless to write', () => {
    const buffer = own(DmaBuf.wrap(receiveReadOnly()));
    expect(buffer).toMatchObject({ size: 8192, isReadOnly: true });
    const bytes = buffer.map().fill(9);
    // The device's own mapping stands in for a GPU that draws.
    const card = own(DrmDevice.open(infoOf('vgem').primaryNode));
    const [, , low, high] = ioctl(card.fd, 0xc01064b3, own(card.import(buffer.fd)).handle, 0, 0, 0);
    perl(
      card.fd,
      `$at = syscall(9, 0, 8192, 3, 1, 3, ${high * 2 ** 32 + low}); pipe(R, W); syswrite(W, "drawn");
       syscall(0, fileno(R), $at + 8187, 5) == 5 or die $!`,
    );
    buffer.beginAccess('read');
    expect(Buffer.from(bytes).toString()).toBe('drawn'.padStart(8192, '\0'));
    buffer.endAccess('read');
    expect(() => buffer.beginAccess('write')).toThrow(
      failsWith('ERR_PERMISSION_DENIED', 'read-only'),
    );
    buffer.close();
    expect(bytes[8191]).toBe(0);
  });

  test('vgem imports what virtio_gpu refuses', () => {
    const buffer = own(allocateDmaBuf(4096, 'udmabuf'));
    expect(own(open('vgem').import(buffer.fd)).handle).toBeGreaterThan(0);
    expect(() => open('virtio_gpu').import(buffer.fd)).toThrow(
      expect.objectContaining({
        code: 'ERR_IMPORT_FAILED',
        message: expect.stringMatching(/renderD129 \(virtio_gpu\): ENODEV/),
        cause: expect.objectContaining({ code: 'ENODEV' }),
      }),
    );
  });

  test("a handle lasts until its buffer's last import closes", () => {
    const [vgem, buffer] = [open('vgem'), own(allocateDmaBuf(4096))];
    const [first, second] = [vgem.import(buffer.fd), vgem.import(buffer.fd)];
    expect(second.handle).toBe(first.handle);
    const exportHandle = () => ioctl(vgem.fd, 0xc00c642d, first.handle, 0, 0);
    first.close();
    first.close();
    exportHandle();
    second.close();
    expect(exportHandle).toThrow('No such file');
  });

  test('what a device made outlives it', async () => {
    const gpu = open('virtio_gpu');
    const [buffer, timeline] = [own(allocateDmaBuf(4096, gpu)), own(gpu.createTimeline())];
    own(gpu.import(buffer.fd));
    const wait = timeline.wait(1n);
    gpu.close();
    timeline.signal(1n);
    await wait;
    buffer.map()[0] = 7;
    expect(own(DmaBuf.wrap(buffer.fd)).map()[0]).toBe(7);
    expect(gpu.fd).toBe(-1);
    for (const use of [
      () => gpu.import(buffer.fd),
      () => gpu.createTimeline(),
      () => allocateDmaBuf(1, gpu),
    ]) {
      expect(use).toThrow(failsWith('ERR_CLOSED', 'virtio_gpu'));
    }
  });

  test('a reader waits for a writing device, and a writer for a reading one too', async () => {
    const buffer = own(allocateDmaBuf(4096));
    const finishWriting = occupy(buffer, 'write');
    const readable = buffer.whenReady('read');
    expect(await isPending(readable)).toBe(true);
    finishWriting();
    await readable;

    const finishReading = occupy(buffer, 'read');
    await buffer.whenReady('read', { timeout: 0 });
    const twin = own(DmaBuf.wrap(buffer.fd));
    const [writable, abandoned] = [buffer.whenReady('write'), twin.whenReady('readwrite')];
    expect(await isPending(Promise.race([writable, abandoned]))).toBe(true);
    twin.close();
    await expect(abandoned).rejects.toThrow(failsWith('ERR_CLOSED', 'DMA-BUF'));
    finishReading();
    await writable;
  });

  describe.each(['an eventfd', 'a kernel before 6.6'])('waits with %s', (kernel) => {
    beforeEach(() => {
      const notify = vi.spyOn(drmCalls(), 'notifyAtPoint');
      if (kernel === 'an eventfd') return;
      notify.mockImplementation(() => {
        throw Object.assign(new Error('unknown ioctl'), { code: 'EINVAL' });
      });
    });

    test('end when another device signals their point or a later one', async () => {
      const timeline = own(open('virtio_gpu').createTimeline());
      const twin = own(own(DrmDevice.open(listDrmDevices()[2].id)).importTimeline(timeline.fd));
      await timeline.wait(0n, { timeout: 0 });
      const far = 2n ** 63n + 5n;
      const [second, last] = [timeline.wait(2n), timeline.wait(far)];
      const outcome = kernel === 'an eventfd' ? 'return' : 'throw';
      expect(drmCalls().notifyAtPoint.mock.results.map(({ type }) => type)).toEqual([
        outcome,
        outcome,
      ]);
      twin.signal(1n);
      expect(await isPending(second)).toBe(true);
      twin.signal(3n);
      await second;
      expect([3n, 4n].map((point) => timeline.isSignalled(point))).toEqual([true, false]);
      expect(await isPending(last)).toBe(true);
      twin.signal(far);
      await last;
      expect(timeline.signalledPoint()).toBe(far);
    });

    test('end on a timeout, an abort or a close', async () => {
      const timeline = own(open('virtio_gpu').createTimeline());
      await expect(timeline.wait(1n, { timeout: 5 })).rejects.toThrow(
        failsWith('ERR_TIMEOUT', 'point 1 of the timeline on /dev/dri/renderD129'),
      );
      const control = new AbortController();
      const [aborted, closed] = [timeline.wait(1n, { signal: control.signal }), timeline.wait(1n)];
      control.abort(new Error('enough'));
      await expect(aborted).rejects.toThrow('enough');
      timeline.close();
      await expect(closed).rejects.toThrow(failsWith('ERR_CLOSED', 'renderD129'));
      await expect(timeline.wait(0n)).rejects.toThrow(failsWith('ERR_CLOSED', 'renderD129'));
    });

    test('follow a fence from one buffer, through a timeline, to another', async () => {
      const [source, target] = [own(allocateDmaBuf(4096)), own(allocateDmaBuf(4096))];
      const timeline = own(open('virtio_gpu').createTimeline());
      expect(() => timeline.exportSyncFile(7n)).toThrow(failsWith('ERR_NOT_FOUND', 'no fence yet'));
      const submitted = timeline.wait(7n, { submitted: true });
      expect(await isPending(submitted)).toBe(true);

      const finish = occupy(source, 'write');
      timeline.importSyncFile(7n, ownFd(source.exportSyncFile('read')));
      await submitted;
      const syncFile = timeline.exportSyncFile(7n);
      target.importSyncFile(syncFile, 'write');
      const waits = [timeline.wait(7n), waitForSyncFile(syncFile), target.whenReady('read')];
      closeFd(syncFile);
      expect(await isPending(Promise.race(waits))).toBe(true);
      finish();
      await Promise.all(waits);
    });
  });

  test('the wrong fd or point is refused by name', () => {
    const [gpu, event] = [open('virtio_gpu'), ownFd(createEventFd())];
    const [timeline, buffer] = [own(gpu.createTimeline()), own(allocateDmaBuf(1))];
    const refusals = [
      [() => open('vgem').createTimeline(), 'ERR_UNSUPPORTED', '(vgem) has no timeline'],
      [() => gpu.import(event), 'ERR_IMPORT_FAILED', 'EINVAL'],
      [() => gpu.importTimeline(event), 'ERR_INVALID_ARGUMENT', 'import a timeline on /dev/dri'],
      [() => timeline.importSyncFile(1n, event), 'ERR_INVALID_ARGUMENT', 'import a sync file'],
      [() => buffer.importSyncFile(event, 'read'), 'ERR_INVALID_ARGUMENT', 'fences of a DMA-BUF'],
      [() => timeline.signal(-1n), 'ERR_INVALID_ARGUMENT', 'got -1n'],
      [() => timeline.signal(1), 'ERR_INVALID_ARGUMENT', 'bigint'],
      [() => timeline.exportSyncFile(0n), 'ERR_INVALID_ARGUMENT', 'above 0'],
    ];
    for (const [use, code, text] of refusals) expect(use).toThrow(failsWith(code, text));
  });
});
