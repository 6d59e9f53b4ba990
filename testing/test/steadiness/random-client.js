// A client of our server that sends random requests, each of them well formed.
import { writeSync } from 'node:fs';
import { closeFd, createMemfd } from '@pipewire-ts/native-core/internal';
import * as protocol from '@pipewire-ts/protocol';
import { encodeParam, range } from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { DSP, RawClient, rawPlayer, RESTRICTED } from '../../../packages/server/test/raw-client.js';

const NUMBERS = [0, 1, 2, 3, 4, 7, 64, 1023, 1024, 4096, 32768, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];
const WORDS = [
  '',
  '0',
  '-1',
  '1e9',
  'NaN',
  'true',
  '1/0',
  '0/1',
  '32/48000',
  '1/8000',
  '[ FL',
  'é\n"',
];
const CLASSES = [
  'Audio/Sink',
  'Audio/Source',
  'Audio/Duplex',
  'Stream/Output/Audio',
  'Stream/Input/Audio',
  'Video/Source',
  'Stream/Input/Video',
];
const KEYS = [
  ...['driver', 'async', 'trigger', 'passive', 'always-process', 'want-driver', 'dont-reconnect'],
  ...[
    'group',
    'link-group',
    'latency',
    'max-latency',
    'rate',
    'force-quantum',
    'force-rate',
    'linger',
  ],
].map((key) => `node.${key}`);
KEYS.push(
  'priority.driver',
  'priority.session',
  'audio.channels',
  'audio.position',
  'client.id',
  '__proto__',
);
const ALLOCATES = 4;
const RECORD_BYTES = 2312;

/** Random choices that follow from a seed. */
export class Dice {
  /** `pods` are arbitrary ones to choose from. */
  constructor(state, pods) {
    Object.assign(this, { state, pods });
  }

  below(limit) {
    this.state = (Math.imul(this.state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * limit);
  }

  oneIn = (count) => this.below(count) === 0;
  of = (items) => items[this.below(items.length)];
  number = () => this.of(NUMBERS);
  int = () => this.number() | 0;
  /** `usual`, most of the time. */
  mostly = (usual) => (this.oneIn(8) ? this.number() : usual);
  some = (most, make) => Array.from({ length: this.below(most + 1) }, (_, i) => make(i));
  text = () => (this.oneIn(30) ? 'x'.repeat(this.of([1000, 60_000, 250_000])) : this.of(WORDS));
  props = () =>
    Object.fromEntries(this.some(3, () => [this.of(KEYS), this.oneIn(2) ? 'true' : this.text()]));
  paramId = () => this.of(Object.values(PARAM_IDS));
  infos = () => this.some(4, () => ({ id: this.paramId(), flags: this.below(8) }));

  /** A param that the server looks into, with values at the edges. */
  param(name = this.of(['EnumFormat', 'Buffers', 'Meta', 'Latency', 'Props', 'IO'])) {
    const values = {
      EnumFormat: () =>
        this.of([DSP, { ...DSP, mediaSubtype: 'raw', rate: this.int(), channels: this.int() }]),
      Buffers: () => ({
        buffers: range(this.int(), 1, 64),
        blocks: this.int(),
        size: this.int(),
        align: this.int(),
      }),
      Meta: () => ({ type: 'Header', size: this.int() }),
      Latency: () => ({
        direction: this.of(['input', 'output']),
        maxQuantum: this.int(),
        minRate: this.int(),
      }),
      Props: () => ({
        mute: true,
        channelVolumes: this.some(70, () => this.of([0, 0.5, NaN, 1e30])),
      }),
      IO: () => ({ id: 'AsyncBuffers', size: this.int() }),
    };
    const pod = encodeParam(name, values[name]());
    if (this.oneIn(4)) this.of(pod.properties).value = this.of(this.pods);
    return pod;
  }

  pod = () => (this.oneIn(3) ? this.of(this.pods) : this.param());
}

/**
 * A restricted one aims at whatever it can see. One with all rights may stop the music by right, so it
 * changes only what is `fair`, and reads the rest.
 */
export class RandomClient {
  /** What it has made, and what it has bound. */
  #nodes = [];
  #devices = [];
  #stores = [];
  #bound = [];

  /** It counts in `seen.activeLinks` how often a link of its nodes has begun to carry. */
  constructor(remote, dice, restricted, seen) {
    Object.assign(this, { dice, restricted, seen });
    this.raw = new RawClient(remote, { 'application.name': 'fair', ...(restricted && RESTRICTED) });
  }

  /** Sends one request, or the few that belong together. */
  act() {
    const { dice, raw } = this;
    if (dice.oneIn(400)) return raw.close();
    dice.of(this.#actions)();
  }

  #isFair({ props }) {
    const node = this.raw.globals.get(Number(props['node.id']))?.props ?? props;
    const name = node['node.name'] ?? node['device.name'] ?? node['metadata.name'];
    return this.restricted || /^fair-/.test(name);
  }

  #global(type, changes = true) {
    const fits = (global) => global.type.endsWith(type) && (!changes || this.#isFair(global));
    return this.dice.of([...this.raw.globals.values()].filter(fits));
  }

  #alive(proxies) {
    const living = proxies.filter((proxy) => this.raw.proxies.get(proxy.id) === proxy);
    proxies.splice(0, Infinity, ...living);
    return this.dice.of(proxies);
  }

  #nodeProps() {
    const { dice, restricted } = this;
    const name = () => `${restricted ? 'guest' : 'fair'}-${dice.below(6)}`;
    return {
      ...dice.props(),
      'node.name': name(),
      ...(restricted
        ? { 'target.object': dice.oneIn(4) ? name() : 'speakers' }
        : { 'target.object': name(), 'node.dont-fallback': 'true' }),
    };
  }

  #adopt(node) {
    const { dice } = this;
    this.#nodes.push(node);
    node.on('on portSetIo', ({ size }) => size > 0 && this.seen.activeLinks++);
    node.on(
      'on portUseBuffers',
      ({ buffers, flags, ...mix }) => flags && this.#bring(node, mix, buffers.length),
    );
    const refuse = (_, seq) =>
      dice.oneIn(20) &&
      this.raw.core.call('error', { id: node.id, seq, result: dice.int(), message: dice.text() });
    for (const event of ['portSetParam', 'portUseBuffers', 'command', 'setParam'])
      node.on(`on ${event}`, refuse);
  }

  #bring(node, mix, count) {
    const { dice } = this;
    const fd = createMemfd('own', 1 << 16);
    const block = {
      type: dice.mostly(2),
      fd,
      flags: dice.mostly(3),
      mapOffset: dice.mostly(0),
      maxSize: dice.mostly(32768),
    };
    node.call('portBuffers', {
      ...mix,
      buffers: Array(Math.min(dice.mostly(count), 16)).fill([block]),
    });
    closeFd(fd);
  }

  #onNode(action) {
    return () => {
      const node = this.#alive(this.#nodes);
      if (node) action(node, this.dice);
    };
  }

  #callBound() {
    const { dice } = this;
    const proxy = this.#alive(this.#bound);
    if (!proxy) return;
    const { type } = proxy.kind;
    const id = dice.paramId();
    const calls = [];
    if (/Node|Port|Device/.test(type))
      calls.push(
        ['subscribeParams', { ids: dice.some(20, dice.paramId) }],
        [
          'enumParams',
          {
            seq: 1,
            id,
            index: dice.mostly(0),
            count: dice.number(),
            filter: dice.oneIn(2) ? null : dice.pod(),
          },
        ],
      );
    if (/Client/.test(type))
      calls.push(['getPermissions', { index: dice.number(), count: dice.number() }]);
    if (proxy.fair && /Node|Device/.test(type))
      calls.push(
        ['setParam', { id, flags: dice.number(), param: dice.pod() }],
        ['setParam', { id: PARAM_IDS.Props, flags: 0, param: dice.param('Props') }],
      );
    if (proxy.fair && /Node/.test(type))
      calls.push([
        'sendCommand',
        { command: { type: 'Object', objectType: 0x30002, id: dice.below(12), properties: [] } },
      ]);
    if (proxy.fair && /Metadata/.test(type))
      calls.push(['setProperty', this.#entry()], ['clear', { unused: null }]);
    if (calls.length > 0) proxy.call(...dice.of(calls));
  }

  #entry() {
    const { dice } = this;
    const maybe = () => (dice.oneIn(5) ? null : dice.text());
    return { subject: dice.below(80), key: maybe(), type: maybe(), value: maybe() };
  }

  #actions = [
    () => {
      const { dice } = this;
      const port = { flags: dice.oneIn(3) ? ALLOCATES : 0 };
      this.#adopt(rawPlayer(this.raw, { props: this.#nodeProps(), port }));
    },
    () => {
      const node = this.raw.node({ ...this.#nodeProps(), 'media.class': this.dice.of(CLASSES) });
      for (const direction of [0, 1]) node.port({ direction });
      node.call('setActive', { active: true });
      this.#adopt(node);
    },
    this.#onNode((node, dice) => node.update(dice.some(3, dice.pod), dice.infos(), dice.props())),
    this.#onNode((node, dice) => {
      const name = dice.of(['EnumFormat', 'Buffers', 'Meta', 'Latency', 'IO']);
      const address = { direction: dice.mostly(1), portId: dice.mostly(dice.below(3)) };
      node.port({
        ...address,
        flags: dice.of([0, 0, ALLOCATES]),
        serial: dice.below(2),
        params: { [name]: dice.param(name) },
      });
    }),
    this.#onNode((node, dice) =>
      node.call('portUpdate', {
        direction: dice.below(2),
        portId: dice.below(3),
        changeMask: dice.below(4),
        params: dice.some(2, dice.pod),
        info: null,
      }),
    ),
    this.#onNode((node, dice) => node.call('setActive', { active: !dice.oneIn(3) })),
    this.#onNode((node, dice) =>
      node.call('event', {
        event: dice.oneIn(2)
          ? dice.pod()
          : { type: 'Object', objectType: 0x20002, id: 3, properties: [] },
      }),
    ),
    this.#onNode((node, dice) =>
      this.#bring(
        node,
        { direction: dice.below(2), portId: dice.below(2), mixId: dice.number() },
        2,
      ),
    ),
    () => {
      const fd = this.restricted && this.dice.of(this.raw.kept.records);
      const word = Uint32Array.of(this.dice.number());
      if (fd)
        writeSync(fd, word, 0, 4, 4 * this.dice.below(this.dice.of([4, 160, RECORD_BYTES / 4])));
    },
    () => {
      const [output, input] = [this.#global('Port'), this.#global('Port')];
      const ends = { 'link.output.port': `${output?.id}`, 'link.input.port': `${input?.id}` };
      this.raw.create('link-factory', protocol.LinkInterface, { ...this.dice.props(), ...ends });
    },
    () => {
      const [output, input] = [this.#global('Node'), this.#global('Node')];
      const ends = { 'link.output.node': `${output?.id}`, 'link.input.node': `${input?.id}` };
      this.raw.create('link-factory', protocol.LinkInterface, ends);
    },
    () => {
      const { dice } = this;
      const factory = dice.oneIn(25)
        ? 'testsrc.audio'
        : dice.of(['support.null-audio-sink', 'support.node.driver', 'none']);
      const props = {
        ...this.#nodeProps(),
        'factory.name': factory,
        'media.class': dice.of(CLASSES.filter((name) => name.includes('Audio'))),
      };
      this.raw.create('adapter', protocol.NodeInterface, props);
    },
    () => {
      const { dice } = this;
      const device = dice.oneIn(4)
        ? this.raw.create('client-device', protocol.ClientDeviceInterface, {
            'device.name': 'fair-device',
          })
        : this.#alive(this.#devices);
      if (!device) return;
      if (!this.#devices.includes(device)) {
        this.#devices.push(device);
        device.on('on enumParams', ({ seq, id }) =>
          device.call('result', {
            seq,
            result: 0,
            type: 1,
            param: { id, index: 0, next: 1, param: dice.pod() },
          }),
        );
      }
      device.call('info', {
        info: { changeMask: dice.below(8), flags: 0, props: dice.props(), params: dice.infos() },
      });
    },
    () => {
      if (this.dice.oneIn(4))
        this.#stores.push(
          this.raw.create('metadata', protocol.ClientMetadataInterface, {
            'metadata.name': 'fair-store',
          }),
        );
      this.#alive(this.#stores)?.call('property', this.#entry());
    },
    () => {
      const global = this.#global('', false);
      if (global)
        this.#bound.push(Object.assign(this.raw.bind(global), { fair: this.#isFair(global) }));
    },
    ...Array(3).fill(() => this.#callBound()),
    ...Array(2).fill(() => {
      const id = this.dice.of([...this.raw.proxies.keys()].slice(3));
      this.raw.core.call('destroy', { id: this.dice.mostly(id ?? 0) });
    }),
    () => {
      const id = this.restricted ? this.dice.below(80) : this.#global('')?.id;
      if (id !== undefined) this.raw.registry.call('destroy', { id });
    },
    () => this.raw.self.call('updateProperties', { props: this.dice.props() }),
    () => {
      const { dice } = this;
      const permissions = dice.some(3, () => ({
        id: dice.mostly(1 + dice.below(80)),
        permissions: dice.of([0, 0o400, 0o710, 0o777]),
      }));
      if (this.restricted) this.raw.self.call('updatePermissions', { permissions });
    },
    () => this.raw.core.call('pong', { id: this.dice.number(), seq: this.dice.number() }),
  ];
}
