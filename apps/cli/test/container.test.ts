import { existsSync, readdirSync } from 'node:fs';
import { connect } from '@pipewire-ts/client';
import { daemons } from '@pipewire-ts/testing';
import { describeEachDaemon, folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { expectFailure, forTest, printed, pwts, PWTS } from './graph-fixtures.js';

/** The security properties that a client of the socket gets. */
async function stampOf(remote) {
  const core = await connect({ remote, props: { 'pipewire.sec.app-id': 'chosen' } });
  const { props } = core.client.info;
  await core.close();
  return Object.fromEntries(
    Object.entries(props).filter(([key]) => /^pipewire\.(sec|access)|^test\./.test(key)),
  );
}

describeEachDaemon(
  'pwts container',
  (rig) => {
    test('stamps clients as pw-container does, until it is stopped', async () => {
      const flags = ['-P', 'pipewire.sec.app-id=radio', '-P', '{ test.a = "b c" }'];
      const ours = forTest(pwts(rig.daemon, 'container', ...flags));
      const [, socket] = await printed(ours, /^new socket: (.*)\n/);
      const stock = rig.daemon.spawn(
        'pw-container',
        ...flags,
        'echo $PIPEWIRE_REMOTE $$; exec sleep 60',
      );
      const [, stockSocket, sleeper] = await printed(stock, /(.*) (\d+)\n/);
      const stamps = await Promise.all([socket, stockSocket].map(stampOf)).finally(() =>
        // The command of pw-container inherits a blocked SIGTERM.
        process.kill(Number(sleeper), 'SIGKILL'),
      );
      await stock.done;
      const [actual, expected] = stamps.map((stamp) => ({ ...stamp, 'pipewire.sec.socket': '' }));
      expect(actual).toEqual(expected);
      expect(actual).toMatchObject({
        'pipewire.sec.engine': 'org.flatpak',
        'pipewire.sec.app-id': 'radio',
        'pipewire.access': 'restricted',
        'test.a': 'b c',
      });
      expect((await ours.stop('SIGINT')).code).toBe(0);
      expect(existsSync(socket)).toBe(false);
    });
  },
  daemons.slice(1),
);

describeEachDaemon(
  'the command of pwts container',
  (rig) => {
    function container(...args) {
      const folder = (rig.daemon.env.TMPDIR = folderForTest());
      const child = forTest(pwts(rig.daemon, 'container', ...args));
      const ended = async () => {
        const { code } = await child.done;
        expect(readdirSync(folder)).toEqual([]);
        return code;
      };
      return { child, ended };
    }

    test('is a client of the socket, and gets its arguments as they are', async () => {
      const args = [process.execPath, PWTS, 'dump', '-N', 'Client'];
      const { child, ended } = container('-P', 'test.mark=here', '--', ...args);
      expect(await ended()).toBe(0);
      expect(child.stdout).toContain('"test.mark": "here"');
    });

    test.each([
      [['test -S "$PIPEWIRE_REMOTE" && exit 7'], 7],
      [['kill -KILL $$'], 137],
      [['pwts-no-such-program', 'a'], 127],
    ])('%j gives the exit code %i', async (command, code) =>
      expect(await container(...command).ended()).toBe(code),
    );

    test('gets the signal that pwts gets, and pwts waits for its end', async () => {
      const { child, ended } = container(
        'trap "exit 9" TERM; echo on; while :; do sleep 0.05; done',
      );
      await printed(child, /on/);
      child.process.kill('SIGTERM');
      expect(await ended()).toBe(9);
    });

    test('does not run if the daemon refuses the context', async () => {
      const inner = [process.execPath, PWTS, 'container', 'echo ran'];
      const { child, ended } = container('--', ...inner);
      expect(await ended()).toBe(1);
      expect([child.stdout, child.stderr]).toEqual(['', expect.stringMatching(/EPERM|restricted/)]);
    });
  },
  daemons.slice(2, 3),
);

describeEachDaemon(
  'pwts container',
  (rig) =>
    test('says that the daemon has no security contexts', () =>
      expectFailure(pwts(rig.daemon, 'container', 'true'), /0\.3\.65, offers no security context/)),
  daemons.slice(0, 1),
);
