import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { firstDifference, noise, releases, stockPlay, trimSilence } from '@pipewire-ts/testing';
import { daemonForTest, folderForTest } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';

test("in our server's context.modules, pipe-tunnel records the sink of fallback-sink", async () => {
  const folder = folderForTest();
  const [fifo, file] = [join(folder, 'fifo'), join(folder, 'recorded')];
  const daemon = await daemonForTest(releases.at(-1).withOwnServer(), {
    config: `context.modules = [
      { name = libpipewire-module-fallback-sink args = { sink.name = nowhere } }
      { name = libpipewire-module-pipe-tunnel args = {
        tunnel.mode = capture pipe.filename = "${fifo}" node.name = tunnel
        stream.props = { stream.capture.sink = true } } } ]`,
  });
  await daemon.waitForSinkPorts('tunnel');
  const dd = daemon.spawn('/bin/dd', `if=${fifo}`, `of=${file}`, 'bs=65536');
  onTestFinished(() => dd.stop());
  await daemon.waitForLinks('tunnel', 2);
  await daemon.run('pw-cli', 'destroy', String((await daemon.findNode('speakers')).id));
  await expect
    .poll(() => daemon.run('pw-link', '-l'))
    .toMatch(/nowhere:monitor_FL\s+\|-> tunnel:input_FL\s+nowhere:monitor_FR\s+\|-> tunnel/);

  const played = noise(2 * 6000);
  await stockPlay(daemon, played, 'nowhere');
  expect(firstDifference(trimSilence(readFileSync(file), 4), Buffer.from(played.buffer))).toBe(-1);

  await daemon.addSink('speakers', ['FL', 'FR']);
  await expect.poll(() => daemon.findNode('nowhere')).toBeUndefined();
  const { stderr } = await daemon.pipewire.stop('SIGTERM');
  expect(stderr).not.toContain('has not started');
  expect(existsSync(fifo)).toBe(false);
});

test("beside our server's built-in policy, fallback-sink leaves one silent sink", async () => {
  const daemon = await daemonForTest(releases.at(-1).withOwnServer(), {
    builtInPolicy: true,
    config: 'context.modules = [ { name = fallback-sink args = { sink.name = nowhere } } ]',
  });
  await expect.poll(() => daemon.run('pw-cli', 'ls', 'Module')).toContain('"fallback-sink"');
  await daemon.run('pw-cli', 'destroy', String((await daemon.findNode('speakers')).id));
  await daemon.waitForSinkPorts('auto_null');
  await expect.poll(() => daemon.findNode('nowhere')).toBeUndefined();
  await stockPlay(daemon, noise(2 * 6000), 'auto_null');
  expect(daemon.pipewire.stderr).not.toContain('has not started');
});
