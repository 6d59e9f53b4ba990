import { EventEmitter, once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { PoolOptions, PoolRunnerInitializer, PoolWorker } from 'vitest/node';
import { Child } from '../child.js';
import { pacedTimerLibrary } from '../lockstep.js';
import { guestRoot } from './guest-root.js';
import { HDA_RECORDING, writeInitramfs } from './initramfs.js';
import { encodeMessage, readMessages } from './messages.js';
import { prepareGuestPeers } from './peers.js';

const WORKER = 'testing/dist/guest/worker.js';

/** An HDA card that plays into a file in `folder`, and a USB card. sound-cards.ts reads both. */
function soundArguments(folder: string): string[] {
  const wav = `path=${join(folder, HDA_RECORDING)},out.frequency=48000,timer-period=2500`;
  return [
    ...['-virtfs', `local,path=${folder},mount_tag=sound,security_model=none,readonly=on`],
    ...['-audiodev', `wav,id=hda,${wav}`, '-device', 'intel-hda'],
    // On a timer of its own, the codec drops samples whenever the emulator has paused.
    ...['-device', 'hda-output,audiodev=hda,use-timer=off'],
    // QEMU's mixer has only two channels.
    ...['-audiodev', 'none,id=usb,out.mixing-engine=off', '-device', 'qemu-xhci'],
    ...['-device', 'usb-audio,audiodev=usb,multi=on'],
  ];
}

function qemuArguments(initramfs: string, channel: string, soundFolder: string): string[] {
  const { root, kernelVersion } = guestRoot;
  return [
    ...['-L', join(root, 'usr/share/qemu'), '-L', join(root, 'usr/share/seabios')],
    ...'-nodefaults -no-user-config -no-reboot -display none -serial stdio'.split(' '),
    // With two, QEMU can abort at boot, and two guests could not run side by side.
    ...'-accel tcg -cpu max -smp 1 -m 2G'.split(' '),
    // An instruction takes 1 ns on the guest's clock, however slowly the host emulates it.
    ...['-icount', 'shift=0,sleep=on'],
    ...['-kernel', join(root, `boot/vmlinuz-${kernelVersion}`), '-initrd', initramfs],
    ...['-append', 'console=ttyS0 quiet panic=-1 mitigations=off no_timer_check cryptomgr.notests'],
    ...['-virtfs', 'local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap'],
    ...'-device virtio-gpu-pci -device virtio-gpu-pci -device virtio-serial-pci'.split(' '),
    ...['-chardev', `socket,id=channel,path=${channel}`],
    ...['-device', 'virtserialport,chardev=channel,name=vitest'],
    ...soundArguments(soundFolder),
  ];
}

/** An emulated machine without a network, in which a Vitest worker runs one test file. */
class Guest extends EventEmitter implements PoolWorker {
  readonly name = 'guest';
  readonly #folder = mkdtempSync(join(tmpdir(), 'pwts-'));
  readonly #soundFolder = mkdtempSync(join(tmpdir(), 'pwts-'));
  #qemu?: Child;
  #channel!: Socket;

  constructor(private readonly options: PoolOptions) {
    super();
  }

  async start(): Promise<void> {
    const { env, execArgv, project } = this.options;
    const { root } = project.config;
    // The guest cannot write to the cache.
    pacedTimerLibrary();
    prepareGuestPeers(root);
    const initramfs = writeInitramfs(this.#folder, [
      process.execPath,
      ...execArgv,
      join(root, WORKER),
    ]);
    const channel = join(this.#folder, 'channel');
    const server = createServer().listen(channel);
    const qemu = new Child(
      ...guestRoot.command(
        'qemu-system-x86_64',
        qemuArguments(initramfs, channel, this.#soundFolder),
      ),
      {
        PATH: process.env.PATH,
        QEMU_MODULE_DIR: join(guestRoot.libraries, 'qemu'),
      },
    );
    this.#qemu = qemu;
    const ended = qemu.done.then(({ stdout, stderr }) => {
      rmSync(this.#soundFolder, { recursive: true });
      throw new Error(`The guest has ended:\n${stderr}${stdout}`);
    });
    try {
      [this.#channel] = (await Promise.race([once(server, 'connection'), ended])) as [Socket];
      readMessages(this.#channel, (message) => this.emit('message', message));
      await Promise.race([once(this, 'message'), ended]);
    } finally {
      server.close();
      rmSync(this.#folder, { recursive: true });
    }
    ended.catch((error: Error) => this.#qemu && this.emit('error', error));
    this.send({ cwd: root, env });
  }

  send(message: unknown): void {
    this.#channel.write(encodeMessage(message));
  }

  deserialize(message: unknown): unknown {
    return message;
  }

  async stop(): Promise<void> {
    const qemu = this.#qemu;
    this.#qemu = undefined;
    await qemu?.stop();
  }
}

/** Where the guest is not unpacked, its files load on the host, and skip their suites. */
export const guestPool: PoolRunnerInitializer | 'forks' = guestRoot.prepared
  ? { name: 'guest', createPoolWorker: (options) => new Guest(options) }
  : 'forks';
