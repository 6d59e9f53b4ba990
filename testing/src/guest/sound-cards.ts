// The guest's emulated sound cards, for tests that run in the guest.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, fstatSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { mkdtempSync, readSync, rmSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { waitFor } from '../wait-for.js';
import { guestRoot } from './guest-root.js';
import { HDA_RECORDING, SOUND_FOLDER } from './initramfs.js';
import { UsbPackets } from './usb-packets.js';

/** What a card has been playing since its `listen`. */
export interface Playback {
  /** The interleaved samples so far, silence included. */
  samples(): Int16Array;
  /** Stops listening. */
  close(): Promise<void>;
}

const WAV_HEADER_BYTES = 44;
const USB_DEVICES = '/sys/bus/usb/devices';
const USB_PRODUCT = 'QEMU USB Audio';

/** The bytes of a growing file from `position` on. */
function readFrom(path: string, position: number): Buffer {
  const fd = openSync(path, 'r');
  try {
    const bytes = Buffer.alloc(Math.max(fstatSync(fd).size - position, 0));
    return bytes.subarray(0, readSync(fd, bytes, 0, bytes.length, position));
  } finally {
    closeSync(fd);
  }
}

function samplesOf(chunks: Buffer[]): Int16Array {
  const bytes = new Uint8Array(Buffer.concat(chunks));
  return new Int16Array(bytes.buffer, 0, bytes.length >> 1);
}

/** A card's PCM is listed before the card is complete, and its control device last. */
function isPresent(id: string): boolean {
  const number = new RegExp(`^ *(\\d+) \\[${id} *\\]`, 'm').exec(
    readFileSync('/proc/asound/cards', 'utf8'),
  )?.[1];
  return number !== undefined && existsSync(`/dev/snd/controlC${number}`);
}

/** QEMU's `intel-hda` with a stereo line-out. */
export const hdaCard = {
  /** Its id, as in `hw:Intel`. */
  id: 'Intel',

  /** Loads its drivers, and resolves once the card is there. */
  async plug(): Promise<void> {
    // The guest's kernel cannot load a codec's driver by itself.
    guestRoot.modprobe('--all', 'snd-hda-codec-generic', 'snd-hda-intel');
    await waitFor('the HDA card', () => isPresent(this.id));
  },

  /** Gives 48 kHz stereo from behind the mixer, which changes no sample at its highest level. */
  listen(): Playback {
    const path = join(SOUND_FOLDER, HDA_RECORDING);
    let position = Math.max(statSync(path).size, WAV_HEADER_BYTES);
    const chunks: Buffer[] = [];
    return {
      samples() {
        chunks.push(readFrom(path, position));
        position += chunks.at(-1)!.length;
        return samplesOf(chunks);
      },
      close: () => Promise.resolve(),
    };
  },
};

/** The sysfs file that connects the USB card to its driver, once the kernel has found the card. */
function usbSwitch(): Promise<string> {
  return waitFor('the USB device', () => {
    const name = readdirSync(USB_DEVICES).find((device) => {
      const product = join(USB_DEVICES, device, 'product');
      return existsSync(product) && readFileSync(product, 'utf8').startsWith(USB_PRODUCT);
    });
    return name && join(USB_DEVICES, name, 'authorized');
  });
}

/** QEMU's `usb-audio,multi=on`, which plays 2, 6 or 8 channels of S16 at 48 kHz. */
export const usbCard = {
  /** Its id, as in `hw:Audio`. */
  id: 'Audio',

  /** Loads its drivers or undoes `unplug`, and resolves once the card is there. */
  async plug(): Promise<void> {
    guestRoot.modprobe('--all', 'usbmon', 'snd-usb-audio', 'xhci-pci');
    await writeFile(await usbSwitch(), '1');
    await waitFor('the USB card', () => isPresent(this.id));
  },

  /** Disconnects it as pulling its cable would, and resolves once its files have gone. */
  async unplug(): Promise<void> {
    await writeFile(await usbSwitch(), '0');
    await waitFor('the USB card to go', () => !isPresent(this.id));
  },

  /** Gives the samples on the cable, in the PCM's channels and before the card's mixer. */
  listen(): Playback {
    const folder = mkdtempSync(join(tmpdir(), 'usbmon-'));
    const path = join(folder, 'events');
    // The kernel keeps events from the moment of opening, but only for a fraction of a second.
    const fds = [openSync('/dev/usbmon0', 'r'), openSync(path, 'w')];
    const reader = spawn('chrt', ['--fifo', '1', 'cat'], { stdio: [...fds, 'inherit'] });
    const ended = once(reader, 'exit');
    fds.forEach(closeSync);
    const packets = new UsbPackets();
    return {
      samples() {
        packets.take(readFrom(path, packets.position));
        return samplesOf(packets.payloads);
      },
      async close() {
        reader.kill();
        await ended;
        rmSync(folder, { recursive: true, force: true });
      },
    };
  },
};
