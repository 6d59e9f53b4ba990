import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { Child, isRoot, releases, unprivileged } from '@pipewire-ts/testing';
import { realtimeKitForTest } from '@pipewire-ts/testing/suites';
import { describe, expect, onTestFinished, test } from 'vitest';

const PROGRAM = `${import.meta.dirname}/programs/request-realtime.js`;
const ABSENT = {
  answer: 'absent',
  priority: 0,
  priorityAfter: 0,
  limit: 'unlimited',
  leakedFds: 0,
};
const REFUSED = { ...ABSENT, answer: 'refused' };
const MALFORMED = 'l\x02\0\x01\0\0\0\0\x01\0\0\0\x08\0\0\0nonsense';
const GRANTED = {
  answer: 'granted',
  priority: 20,
  priorityAfter: 20,
  limit: '200000',
  leakedFds: 0,
};

const node = (address, ...args) =>
  new Child(...unprivileged(process.execPath, args), {
    PATH: process.env.PATH,
    DBUS_SYSTEM_BUS_ADDRESS: address,
  });

async function outcomeOf(child) {
  const { code, stdout, stderr } = await child.done;
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return JSON.parse(stdout);
}

const request = (address, work = 'none') => outcomeOf(node(address, PROGRAM, work));

const evaluate = (address, code) =>
  node(
    address,
    '--input-type=module',
    '-e',
    `import { requestRealtime } from '@pipewire-ts/spa-node/internal'; ${code}`,
  ).output();

describe.skipIf(!isRoot || !releases.at(-1).prepared)(
  'an unprivileged thread, with RealtimeKit',
  () => {
    test('becomes realtime, and stays so through more work than the limit', async () => {
      expect(await request((await realtimeKitForTest()).address, 'cycles')).toEqual(GRANTED);
    });

    test('is demoted when it spins, and the process lives', async () => {
      expect(await request((await realtimeKitForTest()).address, 'spin')).toEqual({
        ...GRANTED,
        priorityAfter: 0,
      });
    });

    test("keeps to the service's limits, at an escaped address in a list", async () => {
      const kit = await realtimeKitForTest('--max-realtime-priority=7', '--rttime-usec-max=150000');
      const addresses = `autolaunch:;${kit.address.replaceAll('/', '%2f')},guid=0`;
      expect(await request(addresses)).toEqual({
        ...GRANTED,
        priority: 7,
        priorityAfter: 7,
        limit: '150000',
      });
    });

    test('does without when the time limit is too short to guard', async () => {
      expect(await request((await realtimeKitForTest('--rttime-usec-max=5000')).address)).toEqual(
        REFUSED,
      );
    });

    test('learns of a refusal', async () => {
      const { address } = await realtimeKitForTest('--actions-per-burst-max=1');
      expect([await request(address), await request(address)]).toEqual([
        GRANTED,
        { ...REFUSED, limit: '200000' },
      ]);
    });

    test('is refused an id that names none of its threads', async () => {
      const code = `const alive = setInterval(() => {}, 1000);
      console.log(...(await Promise.all([0, -1, NaN, 2 ** 31, process.ppid].map(requestRealtime))));
      clearInterval(alive);`;
      expect(await evaluate((await realtimeKitForTest()).address, code)).toBe(
        'refused refused refused refused refused\n',
      );
    });

    test('asks the portal in a Flatpak', async () => {
      const kit = await realtimeKitForTest();
      const sandboxed = () =>
        outcomeOf(kit.spawnInFlatpak(unprivileged(process.execPath, [PROGRAM, 'none'])));
      expect(await sandboxed()).toEqual(ABSENT);
      await kit.startPortal();
      expect(await sandboxed()).toEqual(GRANTED);
    });
  },
);

describe('an unprivileged thread, without RealtimeKit', () => {
  async function serve(onConnection) {
    const folder = mkdtempSync(`${tmpdir()}/pwts-`);
    const server = createServer((socket) => onConnection(socket.on('error', () => {})));
    const visited = once(server, 'connection');
    await once(server.listen({ path: `${folder}/bus`, writableAll: true }), 'listening');
    onTestFinished(() => {
      server.close();
      rmSync(folder, { recursive: true });
    });
    return { address: `unix:path=${folder}/bus`, visited };
  }

  test.each(['unix:path=/absent/bus', 'unix:path=%', 'nonsense'])(
    'finds no service at %s',
    async (address) => {
      expect(await request(address)).toEqual(ABSENT);
    },
  );

  test.each([
    ['hangs up', (socket) => socket.destroy()],
    ['rejects the user', (socket) => socket.write('REJECTED\r\n')],
    [
      'talks nonsense',
      (socket) =>
        socket.on('data', (data) =>
          socket.write(
            data.includes('AUTH') ? 'OK 0\r\n' : data.includes('BEGIN') ? MALFORMED : '',
          ),
        ),
    ],
    ['never answers', () => {}],
  ])('finds no service on a bus that %s', async (_, onConnection) => {
    const { address, visited } = await serve(onConnection);
    expect(await request(address)).toEqual(ABSENT);
    await visited;
  });

  test('does not keep the process alive for an answer', async () => {
    const code = 'requestRealtime(process.pid).then(console.log)';
    const { address, visited } = await serve(() => {});
    expect(await evaluate(address, code)).toBe('');
    await visited;
  });
});
