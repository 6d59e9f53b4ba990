import { Child, isRoot, releases, unprivileged, waitFor } from '@pipewire-ts/testing';
import {
  daemonForTest,
  describeEachDaemon,
  folderForTest,
  realtimeKitForTest,
} from '@pipewire-ts/testing/suites';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ODD_NAME, ODD_NAME_SHOWN, PWTS } from './rig.js';

const doctor = (daemon) => daemon.spawnNode(PWTS, 'doctor').done;

describeEachDaemon('pwts doctor', (rig) => {
  test('passes a working system, and says what hardware it lacks', async () => {
    const { code, stdout, stderr } = await doctor(rig.daemon);
    expect([code, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(new RegExp(`^ok +daemon +PipeWire ${rig.release.name}.* 48000 Hz`));
    expect(stdout).toMatch(/^ok +session manager +WirePlumber/m);
    expect(stdout).toMatch(/^ok +output +Speakers$/m);
    expect(stdout).toMatch(/^warn +devices +none.*\n {23}\w/m);
    expect(stdout).toMatch(/^warn +input +there is /m);
    expect(/^\w+ +daemon priority /m.test(stdout)).toBe(rig.release.name !== '0.3.65');
  });
});

describeEachDaemon(
  'pwts doctor, when something is wrong',
  (rig) => {
    async function followRemedy(subject) {
      const advice = new RegExp(`^warn +${subject}\\n.*: (wpctl .*)`, 'm');
      const [, command] = await waitFor(subject, async () =>
        advice.exec((await doctor(rig.daemon)).stdout),
      );
      await rig.daemon.run(...command.split(' '));
    }
    const passes = (line) =>
      waitFor(line, async () =>
        (await doctor(rig.daemon)).stdout.replace(/ +/g, ' ').includes(`ok ${line}\n`),
      );

    test('gives remedies for a silent output that work', async () => {
      await rig.daemon.run('wpctl', 'set-mute', '@DEFAULT_AUDIO_SINK@', '1');
      await rig.daemon.run('wpctl', 'set-volume', '@DEFAULT_AUDIO_SINK@', '0');
      await followRemedy('output +Speakers is muted');
      await followRemedy('output +Speakers is at volume 0');
      await passes('output Speakers');
    });

    test('gives a remedy for a device that is off, and keeps its name text', async () => {
      const plugin = `${import.meta.dirname}/card.js`;
      const card = rig.daemon.spawnNode(PWTS, 'run', plugin, `device.description=${ODD_NAME}`);
      onTestFinished(() => card.stop());
      await passes(`device ${ODD_NAME_SHOWN}`);
      const { id } = (await rig.daemon.dump()).find(({ type }) => type.endsWith(':Device'));
      await rig.daemon.run('wpctl', 'set-profile', String(id), '0');
      await followRemedy('device .* is switched off');
      await passes(`device ${ODD_NAME_SHOWN}`);
    });

    test("misses the session manager, and the daemon's priority", async () => {
      const daemon = await daemonForTest(rig.release);
      await daemon.wireplumber.stop();
      const { pid } = daemon.pipewire.process;
      if (isRoot) expect((await doctor(daemon)).stdout).toMatch(/priority +realtime, at 10$/m);
      await new Child('chrt', ['--all-tasks', '--other', '--pid', '0', String(pid)]).output();
      const { code, stdout, stderr } = await doctor(daemon);
      expect(stdout).toMatch(/^fail +session manager .*\n.*enable --now wireplumber/m);
      expect(stdout).toMatch(/^warn +daemon priority .*not realtime/m);
      expect([code, stderr]).toEqual([1, 'pwts: Failed: session manager, output.\n']);
    });
  },
  releases.slice(-1),
);

describe('pwts doctor without a daemon', () => {
  function run(bus, wrap = unprivileged) {
    const folder = folderForTest();
    return new Child(...wrap(process.execPath, [PWTS, 'doctor', '-r', `${folder}/absent`]), {
      PATH: process.env.PATH,
      DBUS_SYSTEM_BUS_ADDRESS: bus ?? `unix:path=${folder}/bus`,
    }).done;
  }

  test('says how to start one, and how to get realtime priority', async () => {
    const { code, stdout, stderr } = await run();
    expect([code, stderr]).toEqual([1, 'pwts: Failed: daemon.\n']);
    expect(stdout).toMatch(/^fail +daemon .*absent.*\n.*XDG_RUNTIME_DIR.*\n.*pipewire\.socket/);
    expect(stdout).toMatch(/^warn +realtime .*limit is 0, .* does not answer\n.*package rtkit/m);
  });

  test.runIf(isRoot)('tells a grant by the kernel or RealtimeKit from a refusal', async () => {
    const { address } = await realtimeKitForTest('--actions-per-burst-max=1');
    expect((await run(address, (...same) => same)).stdout).toMatch(/^ok +realtime .*the kernel/m);
    expect((await run(address)).stdout).toMatch(/^ok +realtime +granted by RealtimeKit/m);
    expect((await run(address)).stdout).toMatch(/^warn +realtime .*RealtimeKit refuses/m);
  });

  test.runIf(isRoot).for([
    ['root', (...same) => same],
    ['a user', unprivileged],
  ])('names a time limit that is too short for realtime priority, for %s', async ([, wrap]) => {
    const { address } = await realtimeKitForTest();
    const limited = (program, args) => wrap('prlimit', ['--rttime=5000:', program, ...args]);
    const { stdout } = await run(address, limited);
    expect(stdout).toMatch(/^warn +realtime .*the rttime limit is 5 ms.*\n.*LimitRTTIME/m);
    expect(stdout).not.toMatch(/RealtimeKit|rtkit/);
  });
});
