// A client that speaks the protocol and nothing else, so that it can do what no library would.
import { EventEmitter, once } from 'node:events';
import { closeFd, connectUnix, duplicateFd } from '@pipewire-ts/native-core/internal';
import * as protocol from '@pipewire-ts/protocol';
import { encodeParam, range } from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { waitFor } from '@pipewire-ts/testing';
import { onTestFinished } from 'vitest';

const { ClientInterface, ClientNodeInterface, CoreInterface, RegistryInterface } = protocol;

/** The properties with which a client asks for limited permissions. */
export const RESTRICTED = { 'pipewire.client.access': 'restricted' };
export const [READABLE, WRITABLE] = [2, 6];
export const DSP = { mediaType: 'audio', mediaSubtype: 'dsp', format: 'F32P' };
export const DSP_BUFFERS = { buffers: range(2, 1, 8), blocks: 1, size: 32768, stride: 4 };

class Proxy extends EventEmitter {
  constructor(client, id, kind) {
    super();
    Object.assign(this, { client, id, kind });
  }

  call(method, args) {
    this.client.connection.send({ id: this.id, ...this.kind.methods.encode(method, args) });
  }
}

export class RawClient {
  proxies = new Map();
  globals = new Map();
  /** The fds of the memory that it has been given, by id. */
  memory = new Map();
  /** Every fd that it has been given for a record or an eventfd, also those taken back since. */
  kept = { records: [], eventFds: [] };
  errors = [];
  answersPings = true;
  closed = false;
  #nextId = 0;
  #syncs = new Map();

  /** Resolves once it may see the core, unless it does not `wait`. */
  static async connect(remote, props = {}, { wait = true } = {}) {
    const client = new RawClient(remote, props);
    onTestFinished(() => client.close());
    if (wait) await client.sync();
    return client;
  }

  constructor(remote, props) {
    this.ended = new Promise((resolve) => (this.end = resolve));
    this.connection = new protocol.Connection(connectUnix(remote), {
      message: ({ id, opcode, seq, payload, fds }) => {
        const proxy = this.proxies.get(id);
        const event = proxy?.kind.events.decode(opcode, payload, fds);
        if (event) proxy.emit(`on ${event.name}`, event.args, seq);
      },
      ended: () => this.close(),
      // It may queue as much as it likes.
      flushed() {},
    });
    this.core = this.open(CoreInterface)
      .on('on ping', (args) => this.answersPings && this.core.call('pong', args))
      .on('on done', ({ seq }) => this.#syncs.get(seq)?.())
      .on('on error', (error) => this.errors.push(error))
      .on('on removeId', ({ id }) => this.proxies.delete(id))
      .on('on boundProps', ({ id, globalId }) => Object.assign(this.proxies.get(id), { globalId }))
      .on('on addMem', ({ id, fd }) => fd >= 0 && this.memory.set(id, duplicateFd(fd)))
      .on('on removeMem', ({ id }) => {
        if (this.memory.has(id)) closeFd(this.memory.get(id));
        this.memory.delete(id);
      });
    this.self = this.open(ClientInterface);
    this.core.call('hello', { version: 4 });
    this.self.call('updateProperties', { props: { 'application.name': 'raw', ...props } });
    this.registry = this.open(RegistryInterface)
      .on('on global', (global) => this.globals.set(global.id, global))
      .on('on globalRemove', ({ id }) => this.globals.delete(id));
    this.core.call('getRegistry', { version: 3, newId: this.registry.id });
  }

  open(kind, Class = Proxy) {
    const proxy = new Class(this, this.#nextId++, kind);
    this.proxies.set(proxy.id, proxy);
    return proxy;
  }

  create(factory, kind, props, Class) {
    const proxy = this.open(kind, Class);
    const { type, version } = kind;
    this.core.call('createObject', { factory, type, version, props, newId: proxy.id });
    return proxy;
  }

  bind({ id, type, version }) {
    const proxy = this.open(protocol[`${type.split(':').at(-1)}Interface`]);
    this.registry.call('bind', { id, type, version, newId: proxy.id });
    return proxy;
  }

  /** The global that has a property with this value. */
  find(value) {
    return [...this.globals.values()].find(({ props }) => Object.values(props).includes(value));
  }

  node(props, version = ClientNodeInterface.version) {
    return this.create('client-node', { ...ClientNodeInterface, version }, props, RawNode);
  }

  /** Also resolves when the connection ends. */
  sync() {
    const seq = this.connection.nextSeq;
    this.core.call('sync', { id: 0, seq });
    const done = new Promise((resolve) => this.#syncs.set(seq, resolve));
    return Promise.race([done, this.ended]).finally(() => this.#syncs.delete(seq));
  }

  close() {
    if (this.closed) return;
    this.closed = true;
    this.connection.close();
    const { records, eventFds } = this.kept;
    [...this.memory.values(), ...records.splice(0), ...eventFds.splice(0)].forEach(closeFd);
    this.end();
  }
}

/** A node that confirms all that it is asked, and never takes a turn. */
class RawNode extends Proxy {
  /** Keeps the fds that the server sends for the cycle. */
  keepFds() {
    const { memory, kept } = this.client;
    const keep = ({ memId, fd = -1, readFd = -1 }) => {
      if (memory.has(memId)) kept.records.push(duplicateFd(memory.get(memId)));
      kept.eventFds.push(...[fd, readFd].filter((each) => each >= 0).map(duplicateFd));
    };
    return this.on('on transport', keep).on('on setIo', keep).on('on setActivation', keep);
  }

  update(params, infos, props = {}) {
    const info = { maxInputPorts: 64, maxOutputPorts: 64, changeMask: 6, flags: 0 };
    this.call('update', { changeMask: 3, params, info: { ...info, props, params: infos } });
  }

  /** `serial` announces the params anew whenever it changes between 0 and 1. */
  port({ direction = 1, portId = 0, flags = 0, serial = 0, params, channel = 'FL' } = {}) {
    const all = { EnumFormat: DSP, Buffers: DSP_BUFFERS, ...params };
    const pods = Object.entries(all).map(([name, param]) =>
      param.type === 'Object' ? param : encodeParam(name, param),
    );
    const infos = Object.keys(all).map((name) => ({
      id: PARAM_IDS[name],
      flags: WRITABLE | serial,
    }));
    const info = { changeMask: 13, flags, rateNum: 0, rateDenom: 1, params: infos };
    this.call('portUpdate', {
      ...{ direction, portId, changeMask: 3, params: pods },
      info: { ...info, props: { 'audio.channel': channel } },
    });
  }

  /** Resolves on the first Start. */
  async started() {
    while ((await once(this, 'on command'))[0].command.id !== 2) continue;
  }
}

/** A stereo stream that the built-in policy links to `target`. */
export function rawPlayer(client, { target = 'speakers', props, port } = {}) {
  const node = client.node({
    ...{ 'node.name': 'raw', 'media.class': 'Stream/Output/Audio', 'node.autoconnect': 'true' },
    ...{ 'target.object': target, 'node.want-driver': 'true', ...props },
  });
  const format = { ...DSP, mediaSubtype: 'raw', rate: 48000, channels: 2, position: ['FL', 'FR'] };
  node.update([encodeParam('EnumFormat', format)], [{ id: PARAM_IDS.EnumFormat, flags: READABLE }]);
  node.ports = (options) =>
    ['FL', 'FR'].forEach((channel, portId) => node.port({ portId, channel, ...port, ...options }));
  node.ports();
  node.call('setActive', { active: true });
  return node.keepFds();
}

/** Waits until a client has been refused something, and gives the message. */
export const refusalOf = async ({ errors }) =>
  (await waitFor('a refusal', () => errors[0])).message;
