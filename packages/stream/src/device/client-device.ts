import type { Props } from '@pipewire-ts/client';
import { ClientDeviceInterface, type Channel, type Session } from '@pipewire-ts/client/internal';
import type { HostedDevice } from '@pipewire-ts/engine';
import { PipeWireError } from '@pipewire-ts/spa-pod';

const CHANGE = { props: 2, params: 4 };
const REPEAT_MS = 100;
const RESULT = { done: 0, param: 1 };

/** Puts a device into a daemon's graph, and carries the messages between the two. */
export class ClientDevice {
  /** The device's global id, once it has one. */
  id?: number;
  readonly #channel: Channel<typeof ClientDeviceInterface>;
  readonly #device: HostedDevice;
  #repeat?: NodeJS.Timeout;

  constructor(session: Session, device: HostedDevice, props: Props, ended: (error: Error) => void) {
    this.#device = device;
    const channel = session.create('client-device', ClientDeviceInterface, props);
    this.#channel = channel;
    channel.lifecycle = {
      bound: (id) => (this.id = id),
      failed: ended,
      removed: (connectionEnd) => {
        const message = `Another client destroyed the device '${props['device.name']}'.`;
        if (!connectionEnd) ended(new PipeWireError('ERR_DESTROYED', message));
      },
    };
    channel.handlers = {
      // The client that asked is not served until this answer, so it never waits for the plugin.
      sync: ({ seq }) =>
        channel.send('result', { seq, result: 0, type: RESULT.done, param: undefined }),
      enumParams: ({ seq, id, index: start, count, filter }) => {
        for (const { index, param } of device.params.enumerate(id, start, count, filter))
          channel.send('result', {
            seq,
            result: 0,
            type: RESULT.param,
            param: { id, index, next: index + 1, param },
          });
      },
      setParam: ({ id, param }) => param && device.setParam(id, param),
    };
    this.describe(props);
  }

  /** The first description makes the daemon register the device. */
  describe(props?: Props): void {
    this.#channel.send('info', {
      info: {
        changeMask: CHANGE.params | (props ? CHANGE.props : 0),
        flags: 0,
        props: props ?? {},
        params: this.#device.params.infos,
      },
    });
  }

  /**
   * If a client leaves while it reads a changed param, as wpctl does, the daemon goes on serving the
   * old value from its cache. Only another change clears the cache, so each change is announced twice.
   */
  announceParams(): void {
    this.describe();
    clearTimeout(this.#repeat);
    this.#repeat = setTimeout(() => {
      this.#device.params.touch('Profile', 'Route');
      this.describe();
    }, REPEAT_MS);
  }

  close(): void {
    clearTimeout(this.#repeat);
    this.#channel.destroy();
  }
}
