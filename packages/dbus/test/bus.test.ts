import { once } from 'node:events';
import { connectBus } from '@pipewire-ts/dbus';
import { PlainBus } from '@pipewire-ts/dbus/internal';
import { heldResources, releases, waitFor } from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';

const DAEMON = {
  destination: 'org.freedesktop.DBus',
  path: '/org/freedesktop/DBus',
  interface: 'org.freedesktop.DBus',
};

describeEachDaemon(
  'a stock D-Bus daemon',
  (rig) => {
    const open = async (address = rig.daemon.env.DBUS_SESSION_BUS_ADDRESS) => {
      const bus = await connectBus(address);
      onTestFinished(() => bus.close());
      return bus;
    };
    const send = (...args) => rig.daemon.run('dbus-send', '--session', ...args);

    test('answers a plain connection, which skips signals and fails its calls as it closes', async () => {
      const [other, bus] = [await open(), new PlainBus(rig.daemon.env.DBUS_SESSION_BUS_ADDRESS)];
      onTestFinished(() => bus.close());
      await bus.greet();
      const ask = (member, signature, ...body) => bus.call({ ...DAEMON, member, signature, body });
      // The first makes the bus send a signal too.
      const answers = [
        ask('RequestName', 'su', 'org.example.Plain', 4),
        ask('GetConnectionUnixProcessID', 's', 'org.example.Plain'),
        ask('GetNameOwner', 's', other.name),
      ];
      expect(await Promise.all(answers)).toEqual([1, process.pid, other.name]);
      // The refusal repeats the name, and so takes more than one read.
      const name = 'x'.repeat(5000);
      await expect(ask('GetNameOwner', 's', name)).rejects.toThrow(name);
      const pending = ask('GetId', '');
      bus.close();
      await expect(pending).rejects.toThrow('closed');
      await expect(ask('GetId', '')).rejects.toThrow('closed');
    });

    test('answers calls with plain values, and refuses with the name of its error', async () => {
      const bus = await open();
      const query = { ...DAEMON, member: 'GetConnectionCredentials', signature: 's' };
      const { body, sender } = await bus.call({ ...query, body: [bus.name] });
      expect([sender, body[0].ProcessID]).toEqual([DAEMON.destination, process.pid]);
      expect(await bus.getProperty(DAEMON, 'Interfaces')).toContain(
        'org.freedesktop.DBus.Monitoring',
      );
      // Larger than a socket's buffer.
      await expect(bus.call({ ...query, body: ['x'.repeat(1 << 20)] })).rejects.toMatchObject({
        code: 'ERR_DBUS',
        errorName: 'org.freedesktop.DBus.Error.NameHasNoOwner',
      });
      await expect(bus.call({ ...query, body: [5] })).rejects.toMatchObject({
        code: 'ERR_INVALID_ARGUMENT',
      });
    });

    test('brings only the signals that match, until the subscription ends', async () => {
      const bus = await open();
      const [heard, forged] = [[], []];
      const match = { interface: 'org.example.Bell', member: 'Rung' };
      const stop = bus.subscribe({ ...match, path: '/front' }, ({ body }) => heard.push(...body));
      bus.subscribe({ ...match, sender: DAEMON.destination }, (signal) => forged.push(signal));
      const ring = (path, value) =>
        send(`--dest=${bus.name}`, path, 'org.example.Bell.Rung', value);
      await ring('/back', 'uint64:1');
      await ring('/front', 'uint64:2');
      await waitFor('the signal', () => heard.length);
      stop();
      await ring('/front', 'uint64:3');
      await bus.call({ ...DAEMON, member: 'GetId' });
      expect([heard, forged]).toEqual([[2n], []]);
    });

    test("lets us answer another program's odd calls without harm", async () => {
      const bus = await open();
      for (const member of ['org.example.No.Such', 'org.freedesktop.DBus.Properties.Get'])
        await rig.daemon.spawn(
          'dbus-send',
          '--session',
          '--print-reply',
          '--reply-timeout=500',
          `--dest=${bus.name}`,
          '/',
          member,
        ).done;
      expect((await bus.call({ ...DAEMON, member: 'GetId' })).body).toHaveLength(1);
    });

    test('on an abstract socket fails pending calls when it goes, and leaves no fd', async () => {
      const address = `unix:abstract=${rig.daemon.folder}`;
      const config = `${rig.daemon.folder}/bus.conf`;
      const daemon = rig.daemon.spawn(
        'dbus-daemon',
        '--nofork',
        '--print-address',
        `--config-file=${config}`,
        `--address=${address}`,
      );
      await waitFor('its address', () => daemon.stdout);
      const { fds } = heldResources();
      const bus = await open(`tcp:host=localhost;${daemon.stdout.trim()}`);
      daemon.process.kill('SIGSTOP');
      await expect(
        bus.call({ ...DAEMON, member: 'GetId' }, AbortSignal.timeout(50)),
      ).rejects.toMatchObject({ name: 'TimeoutError' });
      const pending = bus.call({ ...DAEMON, member: 'GetId' }).catch((error) => error);
      const closed = once(bus, 'close');
      daemon.process.kill('SIGKILL');
      expect([(await pending).code, (await closed)[0].code]).toEqual([
        'ERR_DISCONNECTED',
        'ERR_DISCONNECTED',
      ]);
      expect(heldResources().fds).toBeLessThanOrEqual(fds);
    });
  },
  releases.slice(-1),
);
