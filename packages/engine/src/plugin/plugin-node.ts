import { isDeepStrictEqual } from 'node:util';
import { createScriptProcessor, type Processor } from '@pipewire-ts/native-core/internal';
import type { DriverMode } from '@pipewire-ts/spa-node';
import {
  propInfos,
  propsParam,
  toOffers,
  type PluginState,
  type PortState,
} from '@pipewire-ts/spa-node/internal';
import { PipeWireError, type Direction, type Pod, type VideoFormat } from '@pipewire-ts/spa-pod';
import { AudioPort } from '../audio/audio-port.js';
import { ParamSet } from '../graph/param-set.js';
import type { Port } from '../graph/port.js';
import { RealtimeNode } from '../graph/realtime-node.js';
import { MidiPort } from '../midi/midi-port.js';
import { cameraModes } from '../video/camera-modes.js';
import { HostedPlugin, type PluginCarrier } from './hosted-plugin.js';
import type { LoopWorker } from './load.js';
import { PluginVideoPort } from './plugin-video-port.js';

/** A port keeps its links through a reload if the new plugin has a port with the same identity. */
const identityOf = ({ direction, name, details }: PortState): string =>
  `${direction} ${details.kind} ${name}`;

/** A node that has a loaded plugin's ports. Closing the node closes the worker. */
export class PluginNode extends RealtimeNode implements PluginCarrier {
  readonly params = new ParamSet({ PropInfo: 'read', Props: 'write', EnumFormat: 'read' });
  readonly plugin: HostedPlugin;
  readonly #byIdentity = new Map<string, Port>();
  #modes: VideoFormat[] = [];

  constructor(worker: LoopWorker, driver?: DriverMode) {
    super();
    this.plugin = new HostedPlugin(this, worker, driver);
    this.plugin.start();
  }

  setParam(id: number, param: Pod): void {
    this.plugin.setParam(id, param);
  }

  prepareFor(state: PluginState): Processor {
    if (state.pcmPort)
      throw new PipeWireError('ERR_INVALID_PLUGIN', "A running plugin cannot gain a 'pcm' port.");
    return createScriptProcessor();
  }

  syncPorts(fresh: boolean): void {
    const wanted = new Map(
      [...this.plugin.state.ports.values()].map((port) => [identityOf(port), port]),
    );
    for (const [identity, port] of this.#byIdentity) {
      if (wanted.has(identity)) continue;
      this.#byIdentity.delete(identity);
      this.removePort(port);
    }
    for (const [identity, state] of wanted) {
      const existing = this.#byIdentity.get(identity);
      const port = existing ?? this.#makePort(state);
      port.slot = state.slot;
      if (existing instanceof PluginVideoPort) existing.follow(state, fresh);
      this.#byIdentity.set(identity, port);
      if (!existing) this.addPort(port);
    }
    this.relayLatency();
    this.#listModes();
  }

  publishProps(): void {
    this.params.set('PropInfo', ...propInfos(this.plugin.state));
    this.params.set('Props', propsParam(this.plugin.state));
    this.emit('params');
  }

  attend(): void {
    this.emit('update');
  }

  override async close(): Promise<void> {
    await Promise.all([super.close(), this.plugin.close()]);
  }

  protected override get period(): number {
    return this.ports.output.find((port) => port instanceof PluginVideoPort)?.framePeriod ?? 0;
  }

  /** Lists the formats of the first video output on the node, as browsers link to that output. */
  #listModes(): void {
    const ports = [...this.plugin.state.ports.values()];
    const { details } =
      ports.find(({ direction, details }) => direction === 'output' && details.kind === 'video') ??
      {};
    const modes = details?.kind === 'video' ? cameraModes(toOffers(details.formats ?? [{}])) : [];
    if (isDeepStrictEqual(modes, this.#modes)) return;
    this.params.set('EnumFormat', ...(this.#modes = modes));
    this.emit('params');
  }

  #makePort(state: PortState): Port {
    const { direction, name, details } = state;
    const id = this.#freeId(direction);
    const props = { 'port.name': name, ...(details.kind !== 'pcm' && details.props) };
    if (details.kind === 'video') return new PluginVideoPort(this, id, props, state);
    if (details.kind === 'midi') return new MidiPort(direction, id, props);
    const channel = details.kind === 'audio' && details.channel;
    return new AudioPort(direction, id, { ...(channel && { 'audio.channel': channel }), ...props });
  }

  /** The lowest unused id, because the daemon refuses a port id that leaves a gap. */
  #freeId(direction: Direction): number {
    let id = 0;
    while (this.ports[direction].some((port) => port.id === id)) id++;
    return id;
  }
}
