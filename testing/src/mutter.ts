// What a user does at the desktop, through mutter's own D-Bus interfaces.
import { writeFileSync } from 'node:fs';
import type { BusObject } from '@pipewire-ts/dbus';
import type { Child } from './child.js';
import type { Desktop } from './desktop.js';
import { noise } from './signals.js';
import { scratchFile } from './stock-audio.js';

const LEFT_BUTTON = 0x110;
const CURSOR_AS_METADATA = 2;

/** GNOME's dialog for sharing a screen, in the middle of an empty monitor of 800x600. */
export const GNOME_DIALOG = {
  cancel: [118, 72],
  firstMonitor: [350, 370],
  isShown: (pixels: Buffer): boolean => pixels[4 * (800 * 160 + 90)] > 240,
  /** Where its button is, wherever the dialog is, once that has faded in and something is chosen. */
  findShare(pixels: Buffer): [x: number, y: number] | undefined {
    const top = pixels.subarray(0, 4 * 800 * 200);
    const at = top.indexOf(Buffer.alloc(4 * 40, Uint8Array.of(53, 132, 228, 255))) / 4;
    return at < 0 ? undefined : [(at % 800) + 20, Math.floor(at / 800) + 15];
  },
};

function mutterObject(service: string, path?: unknown, kind = ''): BusObject {
  const destination = `org.gnome.Mutter.${service}`;
  return {
    destination,
    path: (path as string | undefined) ?? `/org/gnome/Mutter/${service}`,
    interface: destination + kind,
  };
}

/** Opaque RGBA pixels of seeded noise. */
export function testCard(width: number, height: number, seed = 1): Buffer {
  const bytes = Buffer.from(Uint8Array.from(noise(4 * width * height, seed)));
  for (let at = 3; at < bytes.length; at += 4) bytes[at] = 255;
  return bytes;
}

/** Plays something in a window without a frame, or with `--fs` on a whole monitor. */
export function playOnScreen(desktop: Desktop, ...args: string[]): Child {
  const plain = ['--vo=wlshm', '--ao=null', '--osc=no', '--no-border', '--keepaspect=no'];
  const still = ['--image-display-duration=inf', '--cursor-autohide=no', '--really-quiet'];
  return desktop.spawn('mpv', ...plain, ...still, ...args);
}

/** Writes RGBA pixels as a file for {@link playOnScreen}. */
export function pictureFile(desktop: Desktop, pixels: Buffer, width: number): string {
  const file = scratchFile(desktop.daemon, 'ppm');
  const header = Buffer.from(`P6 ${width} ${pixels.length / 4 / width} 255\n`);
  writeFileSync(file, Buffer.concat([header, pixels.filter((_, at) => at % 4 !== 3)]));
  return file;
}

/** Turns a desktop's only monitor to so many quarters of a circle. */
export async function turnMonitor({ bus }: Desktop, quarters: number): Promise<void> {
  const config = mutterObject('DisplayConfig');
  const { body } = await bus.call({ ...config, member: 'GetCurrentState' });
  const [serial, [[[connector], [[mode]]]]] = body as [number, [string[], string[][]][]];
  const [temporary, primary] = [1, true];
  await bus.call({
    ...config,
    member: 'ApplyMonitorsConfig',
    signature: 'uua(iiduba(ssa{sv}))a{sv}',
    body: [serial, temporary, [[0, 0, 1, quarters, primary, [[connector, mode, []]]]], []],
  });
}

/** A pointer, and with it a cast of the window in focus. */
export class RemoteUser {
  /** The node of the window's cast, which has the cursor as metadata. */
  windowNode?: number;
  #session!: BusObject;

  private constructor(private readonly desktop: Desktop) {}

  static async start(desktop: Desktop, { castWindow = false } = {}): Promise<RemoteUser> {
    const user = new RemoteUser(desktop);
    const path = await user.#call(mutterObject('RemoteDesktop'), 'CreateSession');
    user.#session = mutterObject('RemoteDesktop', path, '.Session');
    const { node } = castWindow ? await user.#castWindow() : {};
    await user.#call(user.#session, 'Start');
    user.windowNode = await node;
    return user;
  }

  async movePointer(dx: number, dy: number): Promise<void> {
    await this.#call(this.#session, 'NotifyPointerMotionRelative', 'dd', dx, dy);
  }

  /** To a point of a desktop that has one monitor. */
  async pointAt(x: number, y: number): Promise<void> {
    await this.movePointer(-20_000, -20_000);
    await this.movePointer(x, y);
  }

  async click(x: number, y: number): Promise<void> {
    await this.pointAt(x, y);
    for (const down of [true, false])
      await this.#call(this.#session, 'NotifyPointerButton', 'ib', LEFT_BUTTON, down);
  }

  /** Ends the session and its cast, as the button in GNOME's top bar does. */
  async stop(): Promise<void> {
    await this.#call(this.#session, 'Stop');
  }

  async #castWindow(): Promise<{ node?: Promise<number> }> {
    const { bus } = this.desktop;
    const tie = [
      'remote-desktop-session-id',
      ['s', await bus.getProperty(this.#session, 'SessionId')],
    ];
    const created = await this.#call(mutterObject('ScreenCast'), 'CreateSession', 'a{sv}', [tie]);
    const session = mutterObject('ScreenCast', created, '.Session');
    const cursor = ['cursor-mode', ['u', CURSOR_AS_METADATA]];
    const recorded = await this.#call(session, 'RecordWindow', 'a{sv}', [cursor]);
    const { path, interface: name } = mutterObject('ScreenCast', recorded, '.Stream');
    const match = { path, interface: name, member: 'PipeWireStreamAdded' };
    return {
      node: new Promise((resolve) =>
        bus.subscribe(match, ({ body }) => resolve(body[0] as number)),
      ),
    };
  }

  async #call(
    object: BusObject,
    member: string,
    signature = '',
    ...body: unknown[]
  ): Promise<unknown> {
    return (await this.desktop.bus.call({ ...object, member, signature, body })).body[0];
  }
}
