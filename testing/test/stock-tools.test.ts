import { readFileSync, statSync } from 'node:fs';
import {
  firstDifference,
  noise,
  releases,
  scratchFile,
  stockPlay,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { describeEveryDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';

describeEveryDaemon('GStreamer', (rig) => {
  test('records what it is played, with no library from the host', async () => {
    const { daemon } = rig;
    const raw = scratchFile(daemon, 's16');
    const pipeline = `pipewiresrc target-object=speakers
      stream-properties=props,stream.capture.sink=true,node.name=gst,stream.is-live=false
      ! audio/x-raw,format=S16LE,rate=48000,channels=2 ! filesink buffer-mode=unbuffered location=${raw}`;
    const recorder = daemon.spawn('gst-launch-1.0', ...pipeline.split(/\s+/));
    await daemon.waitForLinks('gst', 2);
    const maps = readFileSync(`/proc/${recorder.process.pid}/maps`, 'utf8');
    expect(maps.match(/ \/(usr\/)?lib\S*\.so\S*/g)).toBeNull();
    const samples = noise(10_002);
    await stockPlay(daemon, samples);
    const enough = statSync(raw).size + 8192 * 4;
    await waitFor('the recording to go on', () => statSync(raw).size >= enough);
    await recorder.stop();
    const heard = new Int16Array(new Uint8Array(readFileSync(raw)).buffer);
    expect(firstDifference(trimSilence(heard, 2), samples)).toBe(-1);
  });
});

describeEveryDaemon(
  "upstream's examples",
  (rig) => {
    test('join the graph', async () => {
      rig.daemon.spawn(rig.daemon.release.example('audio-dsp-filter'));
      await expect
        .poll(() => rig.daemon.run('pw-link', '-o'), { timeout: 20_000 })
        .toContain('audio-filter:output');
    });
  },
  releases.slice(-1),
);
