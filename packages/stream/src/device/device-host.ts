import type { Props } from '@pipewire-ts/client';
import { Emitter, internalsOf, toProps } from '@pipewire-ts/client/internal';
import { HostedDevice, loadDefinition, type ControlOwner } from '@pipewire-ts/engine';
import type { DeviceDefinition } from '@pipewire-ts/spa-node';
import { exportNode } from '../export-node.js';
import { ClientDevice } from './client-device.js';
import type { ControlLife } from './control-life.js';

/** Keeps a device plugin and its nodes in the graph of each daemon that the core reaches. */
export class DeviceHost extends Emitter<{ disconnect: [error: Error]; reconnect: [] }> {
  #pluginsProps: Props = {};
  #device!: HostedDevice;
  #clientDevice?: ClientDevice;

  /** @param usersProps - They win over the props that the plugin sets. */
  constructor(
    private readonly life: ControlLife,
    private readonly usersProps: Props,
  ) {
    super();
    life.on('interrupted', (reason) => this.#interrupt(reason));
    life.on('restored', () => this.#rejoin());
    life.on('ending', () => this.#leave());
  }

  /** The device's global id; -1 while it has no daemon. */
  get id(): number {
    return this.#clientDevice?.id ?? -1;
  }

  open(plugin: URL | string | DeviceDefinition): Promise<void> {
    return this.life.open(
      (owner) => this.#load(plugin, owner),
      () => this.#join(),
    );
  }

  get #props(): Props {
    return { 'device.name': this.#device.name, ...this.#pluginsProps, ...this.usersProps };
  }

  async #load(plugin: URL | string | DeviceDefinition, owner: ControlOwner): Promise<HostedDevice> {
    const { args = {}, preload } = this.life.options;
    const definition = await loadDefinition('device', plugin, preload);
    return (this.#device = new HostedDevice(definition, args, {
      ...owner,
      paramsChanged: () => this.#clientDevice?.announceParams(),
      propsChanged: (changes) => {
        Object.assign(this.#pluginsProps, toProps(changes));
        this.#clientDevice?.describe(this.#props);
      },
      startNode: (node, options, signal) =>
        exportNode(this.life.core, node, {
          ...this.life.childOptions(signal),
          ...options,
          props: { ...options.props, 'device.id': this.id },
        }),
    }));
  }

  async #join(): Promise<void> {
    const { core, end } = this.life;
    const session = internalsOf(core).nodeSession();
    this.#clientDevice = new ClientDevice(session, this.#device, this.#props, end);
    await core.sync();
  }

  #leave(): void {
    this.#clientDevice?.close();
    this.#clientDevice = undefined;
  }

  #interrupt(reason: Error): void {
    const wasThere = this.#clientDevice !== undefined;
    this.#device.stopChildren();
    this.#leave();
    if (wasThere) this.notify('disconnect', reason);
  }

  #rejoin(): void {
    const { session } = internalsOf(this.life.core);
    this.#join()
      .then(() => this.#device.startChildren())
      .then(
        () => !this.life.closed && !session.endReason && this.notify('reconnect'),
        (error: Error) => !session.endReason && this.life.end(error),
      );
  }
}
