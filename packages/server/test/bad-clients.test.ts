import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { ClientInterface, CoreInterface, RegistryInterface } from '@pipewire-ts/protocol';
import { encodePod } from '@pipewire-ts/spa-pod';
import { waitFor } from '@pipewire-ts/testing';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { describeServer, expectUndisturbed } from './fixtures.js';

function frame(id, { opcode, payload: pod }) {
  const payload = encodePod(pod);
  return Buffer.concat([
    Buffer.from(Uint32Array.of(id, (opcode << 24) | payload.length, 0, 0).buffer),
    payload,
  ]);
}

const call = (id, kind, name, args) => frame(id, kind.methods.encode(name, args));
const GREETING = [
  call(0, CoreInterface, 'hello', { version: 4 }),
  call(1, ClientInterface, 'updateProperties', { props: { 'application.name': 'rude' } }),
];
const getRegistry = (newId) => call(0, CoreInterface, 'getRegistry', { version: 3, newId });

async function rawClient({ remote }) {
  const socket = connect(remote).on('error', () => {});
  onTestFinished(() => socket.destroy());
  await once(socket, 'connect');
  return { socket, closed: new Promise((resolve) => socket.on('close', resolve)) };
}

describeServer('a client that misbehaves', (rig) => {
  test('by sending nonsense loses its connection', () =>
    expectUndisturbed(rig.daemon, async () => {
      const { socket, closed } = await rawClient(rig.daemon);
      socket.resume().write(Uint32Array.of(0, 8, 0, 0, 0xffffffff, 0xffffffff));
      await closed;
    }));

  test('by sending damaged requests harms nobody', () =>
    expectUndisturbed(rig.daemon, async () => {
      const create = (factory, type, newId, props) =>
        call(0, CoreInterface, 'createObject', {
          factory,
          type: `PipeWire:Interface:${type}`,
          version: 3,
          props,
          newId,
        });
      const session = Buffer.concat([
        getRegistry(2),
        call(2, RegistryInterface, 'bind', {
          id: 0,
          type: 'PipeWire:Interface:Core',
          version: 4,
          newId: 3,
        }),
        create('client-node', 'ClientNode', 4, { 'node.name': 'x' }),
        create('client-device', 'Device', 5, {}),
        create('metadata', 'Metadata', 6, { 'metadata.name': 'x' }),
        create('link-factory', 'Link', 7, { 'link.output.node': 'x', 'link.input.node': 'y' }),
        call(0, CoreInterface, 'destroy', { id: 4 }),
        call(0, CoreInterface, 'sync', { id: 0, seq: 1 }),
      ]);
      const damages = fc.array(fc.tuple(fc.nat(session.length - 1), fc.nat(255)), {
        minLength: 1,
        maxLength: 6,
      });
      for (const damage of fc.sample(damages, { seed: 1, numRuns: 300 })) {
        const bytes = Buffer.from(session);
        for (const [at, value] of damage) bytes[at] = value;
        const { socket, closed } = await rawClient(rig.daemon);
        socket.resume().end(Buffer.concat([...GREETING, bytes]));
        await closed;
      }
    }));

  test('by asking without reading loses its connection', () =>
    expectUndisturbed(rig.daemon, async () => {
      const { socket, closed } = await rawClient(rig.daemon);
      socket
        .pause()
        .write(
          Buffer.concat([
            ...GREETING,
            ...Array.from({ length: 20_000 }, (_, i) => getRegistry(2 + i)),
          ]),
        );
      const poke = setInterval(() => socket.write(GREETING[1]), 20);
      await closed;
      clearInterval(poke);
    }));

  /** One that the cycle waits for, which stock pw-play is not. */
  async function silentPlayer(name) {
    const player = rig.daemon.spawnNode(`${import.meta.dirname}/silent-player.js`, name);
    onTestFinished(() => player.stop());
    await rig.daemon.waitForLinks(name, 2);
    return player;
  }

  test('by dying leaves no gap', async () => {
    const player = await silentPlayer('mortal');
    await expectUndisturbed(rig.daemon, () => sleep(400).then(() => player.stop()));
  });

  test('by stalling its cycle loses its connection, and the others play on', async () => {
    const player = await silentPlayer('frozen');
    await expectUndisturbed(rig.daemon, () =>
      sleep(400).then(() => player.process.kill('SIGSTOP')),
    );
    await waitFor('the eviction', () =>
      rig.daemon.pipewire.stderr.includes('has held up the cycle'),
    );
    expect(await rig.daemon.findNode('frozen')).toBeUndefined();
    await expectUndisturbed(rig.daemon);
  });
});
