// Streams with default buffers at short quanta, with none of lockstep's protection. Any client loses
// samples when the machine pauses, so a pair of C clients on the same clock sets the standard.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { openCapture, openPlayback } from '@pipewire-ts/stream';
import { daemons, scratchFile } from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEachRelease } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { collect, concat, counting, STEREO } from '../../../packages/stream/test/helpers.js';
import { sized, soaking, timeout } from './size.js';

const SECONDS = sized(2, 120);
const FRAMES = SECONDS * STEREO.rate;
/** A recording is judged in spans of a tenth of a second, so that one pause counts about once. */
const SPAN_FRAMES = STEREO.rate / 10;
const SPANS = FRAMES / SPAN_FRAMES;
const COUNTER_PERIOD = 32_767;

/** How many spans at the end of a recording hold anything but the counter's next frames. */
function faultySpans(recording) {
  const samples = recording.subarray(-2 * FRAMES);
  const faulty = new Set();
  for (let frame = 1; frame < FRAMES; frame++) {
    const next = (samples[2 * frame - 2] % COUNTER_PERIOD) + 1;
    if (samples[2 * frame] !== next || samples[2 * frame + 1] !== -next)
      faulty.add(Math.floor(frame / SPAN_FRAMES));
  }
  return faulty.size;
}

/** Starts the C client. Its group puts the sinks of all such clients on one clock. */
async function startPeer(daemon, name, target, quantum, ...args) {
  const props = `{ media.type = Audio node.name = ${name} target.object = ${target} node.group = one
    stream.capture.sink = true node.latency = ${quantum}/${STEREO.rate} }`;
  const program = daemon.release.peerProgram(`${import.meta.dirname}/counter-peer.c`);
  const peer = daemon.spawn(program, props, ...args);
  await daemon.waitForLinks(name, 2);
  return peer;
}

/** The result stops the recording, and gives its samples. */
async function recordInC(daemon, target, quantum) {
  const file = scratchFile(daemon, 's16');
  const peer = await startPeer(daemon, `from-${target}`, target, quantum, file, `${FRAMES}`);
  return async () => {
    expect(await peer.stop('SIGINT')).toMatchObject({ code: 0 });
    return new Int16Array(new Uint8Array(readFileSync(file)).buffer);
  };
}

/** Plays the counter until the stream is closed. */
async function playCounter(stream) {
  const period = counting(COUNTER_PERIOD);
  try {
    for (;;) await stream.write(period);
  } catch (error) {
    if (error.code !== 'ERR_CLOSED') throw error;
  }
}

describeEachRelease(
  'streams beside C clients, without lockstep',
  (release) => {
    test.for([64, 256])(
      'carry exact samples at quantum %i',
      { timeout },
      async (quantum, { annotate }) => {
        const daemon = await daemonForTest(release, { lockstep: false });
        await daemon.addSink('second', ['FL', 'FR']);
        // This release's client.conf gives the C clients no realtime priority.
        if (release.name === '0.3.65') daemon.env.PIPEWIRE_CONFIG_NAME = 'client-rt.conf';
        await startPeer(daemon, 'player', 'speakers', quantum);
        const stopControl = await recordInC(daemon, 'speakers', quantum);
        const stopPlayback = await recordInC(daemon, 'second', quantum);
        const core = await connectForTest(daemon);
        const out = await openPlayback(core, { ...STEREO, target: 'second' });
        const playing = playCounter(out);
        const mic = await openCapture(core, { ...STEREO, target: 'speakers' });
        const stopCapture = collect(mic);
        // The first second, in which the graph was still changing, is not judged.
        await sleep(1000 * (SECONDS + 1));
        expect([out.latency, mic.latency]).toEqual([quantum / STEREO.rate, quantum / STEREO.rate]);
        const recordings = await Promise.all([
          stopControl(),
          stopPlayback(),
          stopCapture().then((chunks) => concat(chunks.map(({ samples }) => samples))),
        ]);
        await Promise.all([playing, out.close()]);

        const [control, playback, capture] = recordings.map(faultySpans);
        const figures = `of ${SPANS} spans, ${control} are faulty from C to C, ${playback} in our playback and ${capture} in our capture`;
        if (soaking) {
          await annotate(figures);
          expect(control, `The machine is too noisy to judge on: ${figures}`).toBeLessThan(
            SPANS / 2,
          );
        }
        // Between equally good clients, chance makes a difference of about the root of the sum.
        for (const ours of [playback, capture])
          expect(ours - control, figures).toBeLessThanOrEqual(3 * Math.sqrt(ours + control));
      },
    );
  },
  sized(daemons.slice(-2), daemons),
);
