import { setTimeout as sleep } from 'node:timers/promises';
import { openCapture, openPlayback, openVirtualSource } from '@pipewire-ts/stream';
import { measureFrequency, noise, releases, sine, waitFor } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { collectSamples, concat, plugin } from './helpers.js';

const RATE = 48000;
const MONO = { rate: RATE, channels: 1, format: 'F32' };
const PACKET = 480;
const TARGET = 0.15;
const FOLLOWING = { ...MONO, targetFill: TARGET };
const TONE = sine(1000, RATE, PACKET);

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
/** Packet `index` of a slope, whose level tells the time at which a sample was written. */
const slope = (index) => Float32Array.from({ length: PACKET }, (_, i) => levelAt(index, i));
const levelAt = (index, i = 0) => 0.1 + (index * PACKET + i) / RATE / 10;

/** How far a sine of about 1 kHz departs from going on smoothly. A lost frame gives 0.06. */
function worstKink(samples) {
  const factor = 2 * Math.cos((2 * Math.PI * 1000) / RATE);
  let worst = 0;
  for (let i = 2; i < samples.length; i++)
    worst = Math.max(worst, Math.abs(samples[i] - factor * samples[i - 1] + samples[i - 2]));
  return worst;
}

/**
 * A foreign clock, which runs at `ratio` times the graph's. `until(n)` waits for packet n's time, and
 * up to `jitter` seconds longer.
 */
function foreignClock(reference, ratio = 1, jitter = 0) {
  const now = () => reference.getTime().currentTime * ratio;
  const [start, delays] = [now(), noise(997)];
  return {
    async until(index) {
      const due = start + (index * PACKET) / RATE + jitter * Math.abs(delays[index % 997] / 32768);
      while (now() < due) await sleep(3);
    },
  };
}

describeEachDaemon(
  'a stream with targetFill',
  (rig) => {
    let sinks = 0;

    /** A mono sink, and a capture of it that runs on the graph's clock. */
    async function bench(core) {
      const target = `bench-${++sinks}`;
      await rig.daemon.addSink(target, ['MONO']);
      const reference = await openCapture(core, { ...MONO, target, latency: 1024 / RATE });
      const stop = collectSamples(reference);
      await waitFor('the first cycle', () => reference.getTime().position > 0);
      return { target, reference, stop };
    }

    /** Sends packets `from` up to `to` of the slope, each at its time. */
    async function send(out, clock, from, to) {
      for (let index = from; index < to; index++) {
        await clock.until(index);
        await out.write(slope(index));
      }
    }

    function countSkips(out) {
      const skipped = { frames: 0 };
      out.on('skip', (frames) => (skipped.frames += frames));
      return skipped;
    }

    /** The seconds in the buffer, with the part of the last cycle that counts towards the fill. */
    const fillOf = (stream) => stream.getTime().queued / RATE + stream.latency / 2;

    function expectSettled(log, ratio) {
      const [early, late] = [log.slice(100), log.slice(-500)];
      expect(Math.abs(mean(late.map(({ fill }) => fill)) - TARGET)).toBeLessThan(0.015);
      expect(Math.abs(mean(late.map(({ speed }) => speed)) - ratio)).toBeLessThan(0.0015);
      // Within any quarter of a second the pitch moves by less than 3 cents.
      const steps = early.slice(25).map(({ speed }, i) => Math.abs(speed - early[i].speed));
      expect(Math.max(...steps)).toBeLessThan(0.0017);
    }

    // Left alone, either clock would move the fill by more than the whole target.
    const PACKETS = 3500;

    async function followSender(core, ratio) {
      const { target, reference, stop } = await bench(core);
      const out = await openPlayback(core, { ...FOLLOWING, target });
      const [clock, log, skipped] = [foreignClock(reference, ratio, 0.02), [], countSkips(out)];
      for (let index = 0; index < PACKETS; index++) {
        await clock.until(index);
        await out.write(TONE);
        log.push({ fill: fillOf(out) - PACKET / RATE / 2, speed: out.speed });
      }
      await out.drain();
      return async () => {
        const heard = (await stop()).subarray(200, -200);
        expect([out.underruns, skipped.frames]).toEqual([0, 0]);
        expect(worstKink(heard)).toBeLessThan(0.001);
        expect(
          Math.abs(measureFrequency(heard.subarray(-5 * RATE), RATE) - 1000 * ratio),
        ).toBeLessThan(1.5);
        expectSettled(log, ratio);
      };
    }

    async function followReader(core, ratio, tone) {
      const { target, reference } = await bench(core);
      const out = await openPlayback(core, { ...MONO, target, bufferDuration: 45 });
      await out.write(tone);
      const mic = await openCapture(core, { ...FOLLOWING, target });
      const [log, chunks] = [[], []];
      let clock;
      for await (const chunk of mic) {
        clock ??= foreignClock(reference, ratio, 0.02);
        log.push({ fill: fillOf(mic) + PACKET / RATE / 2, speed: mic.speed });
        if (chunks.push(chunk.samples) === PACKETS) break;
        await clock.until(chunks.length);
      }
      return () => {
        expect([mic.overruns, mic.lostFrames]).toEqual([0, 0]);
        expect(chunks.every(({ length }) => length === PACKET)).toBe(true);
        expect(worstKink(concat(chunks.slice(20)))).toBeLessThan(0.001);
        expectSettled(log, ratio);
      };
    }

    test('follows senders and readers that jitter, and are 0.5% fast or slow', async () => {
      const core = await connectForTest(rig.daemon);
      // Long computations come before and after, as they would stall the senders and readers.
      const tone = concat(Array(4400).fill(TONE));
      const checks = await Promise.all(
        [1.005, 0.995].flatMap((ratio) => [
          followSender(core, ratio),
          followReader(core, ratio, tone),
        ]),
      );
      for (const check of checks) await check();
    });

    test('waits for the fill at first and after running dry, but a drain plays less', async () => {
      const core = await connectForTest(rig.daemon);
      const { target, reference, stop } = await bench(core);
      const out = await openPlayback(core, { ...FOLLOWING, target });
      const staysQueued = async (frames) => {
        await out.write(new Float32Array(frames).fill(0.5));
        await foreignClock(reference).until(10);
        expect(out.getTime().queued).toBe(frames);
      };
      await staysQueued(5000);
      await out.write(new Float32Array(3000).fill(0.5));
      await waitFor('the stream to run dry', () => out.underruns === 1);
      await staysQueued(4000);
      await out.drain();
      await staysQueued(100);
      await out.flush();
      await staysQueued(200);
      const loud = (await stop()).filter((sample) => sample > 0.25);
      expect([loud.length, out.underruns]).toEqual([12000, 1]);
    });

    // A cycle that falls between two writes of a burst can play a scrap of it.
    test.each([
      ['one write', 100, 30],
      ['many writes', 1, 3 * 1024],
    ])(
      'after a stall, plays only the newest of a burst in %s',
      async (_, packetsAtOnce, scraps) => {
        const core = await connectForTest(rig.daemon);
        const { target, reference, stop } = await bench(core);
        const out = await openPlayback(core, { ...FOLLOWING, target });
        const [clock, skipped] = [foreignClock(reference), countSkips(out)];
        await send(out, clock, 0, 50);
        const burst = concat(Array.from({ length: 100 }, (_, i) => slope(50 + i)));
        await clock.until(150);
        for (let at = 0; at < burst.length;)
          await out.write(burst.subarray(at, (at += packetsAtOnce * PACKET)));
        await send(out, clock, 150, 250);
        expect(fillOf(out)).toBeLessThan(1.5 * TARGET);
        await out.drain();
        const heard = await stop();
        expect(out.underruns).toBe(1);
        expect(skipped.frames / PACKET).toBeGreaterThan(75);
        const within = (from, to) =>
          heard.filter((s) => s > levelAt(from) && s < levelAt(to)).length;
        // The ringing at the gap's edges has a few samples at the level of the skipped packets.
        expect(within(55, 125)).toBeLessThan(scraps);
        expect(within(145, 245) / (100 * PACKET)).toBeCloseTo(1, 1);
      },
    );

    test('keeps only the newest audio while paused, or while nobody listens', async () => {
      const core = await connectForTest(rig.daemon);
      const { target, reference } = await bench(core);
      const paused = await openPlayback(core, { ...FOLLOWING, target });
      const unheard = await openVirtualSource(core, { ...FOLLOWING, name: 'unheard' });
      const clock = foreignClock(reference);
      await send(paused, clock, 0, 30);
      await paused.pause();
      await Promise.all([send(paused, clock, 30, 150), send(unheard, clock, 30, 150)]);
      for (const out of [paused, unheard]) expect(fillOf(out)).toBeLessThan(2 * TARGET);
      await paused.resume();
      await send(paused, clock, 150, 250);
      expect(paused.underruns).toBe(0);
      expect(Math.abs(paused.speed - 1)).toBeLessThan(0.003);
    });

    test("queues a write once, even if a listener of 'skip' uses the stream", async () => {
      const core = await connectForTest(rig.daemon);
      const { reference } = await bench(core);
      const out = await openVirtualSource(core, { ...FOLLOWING, name: 'fading' });
      const skipped = countSkips(out);
      out.once('skip', () => void out.setVolume(0.5));
      await send(out, foreignClock(reference), 0, 60);
      expect(skipped.frames).toBeGreaterThan(0);
      await waitFor('every frame to be queued or skipped', () => {
        return out.getTime().queued + skipped.frames === 60 * PACKET;
      });
    });

    test('raises a target to two cycles, and grows the default buffer for a large one', async () => {
      const core = await connectForTest(rig.daemon);
      const { target, reference } = await bench(core);
      const small = await openPlayback(core, { ...MONO, target, targetFill: 0.001 });
      const large = await openPlayback(core, { ...MONO, target, targetFill: 1 });
      const fills = [
        [small, Math.round(2 * small.latency * RATE)],
        [large, RATE],
      ];
      for (const [out, frames] of fills) {
        await out.write(new Float32Array(frames - 2));
        await foreignClock(reference).until(10);
        expect(out.getTime().position).toBe(0);
        await out.write(new Float32Array(4));
        await waitFor('the stream to start', () => out.getTime().position > 0);
      }
    });

    test('plays all of a piped source that has no clock, at its own pitch', async () => {
      const core = await connectForTest(rig.daemon);
      const { target, stop } = await bench(core);
      const out = await openPlayback(core, { ...FOLLOWING, target });
      const [writable, skipped] = [out.toNodeStream(), countSkips(out)];
      const bytes = Buffer.from(sine(1000, RATE, 2 * RATE).buffer);
      for (let at = 0; at < bytes.length; at += 4001) writable.write(bytes.subarray(at, at + 4001));
      await new Promise((resolve) => writable.end(resolve));
      const heard = await stop();
      expect(skipped.frames).toBe(0);
      expect(Math.abs(heard.length - 2 * RATE)).toBeLessThan(40);
      expect(worstKink(heard.subarray(200, -200))).toBeLessThan(1e-5);
    });

    test.each([
      ['catches up loses nothing', 0],
      ['goes on at its pace loses the backlog', 100],
    ])('a reader that stalls and then %s', async (_, shift) => {
      const core = await connectForTest(rig.daemon);
      const { target, reference } = await bench(core);
      const mic = await openCapture(core, { ...FOLLOWING, target, chunkFrames: PACKET });
      let [clock, index, lost, fill] = [undefined, 0, 0, 0];
      for await (const { lostFrames } of mic) {
        clock ??= foreignClock(reference);
        [lost, fill] = [lost + lostFrames, fillOf(mic)];
        await clock.until(++index < 70 ? index : Math.max(index + shift, 170));
        if (index === 250) break;
      }
      expect(fill).toBeLessThan(1.5 * TARGET);
      expect(mic.lostFrames).toBe(lost);
      expect(Math.abs(lost / PACKET - shift)).toBeLessThanOrEqual(shift / 10);
    });

    test('a capture builds its fill up again after a flush, and gives the rest at its end', async () => {
      const core = await connectForTest(rig.daemon);
      const { target } = await bench(core);
      const mic = await openCapture(core, { ...FOLLOWING, target, chunkDuration: 0.02 });
      const chunks = mic[Symbol.asyncIterator]();
      const queuedAtRead = async () => (await chunks.next()).value.frames + mic.getTime().queued;
      expect(await queuedAtRead()).toBeGreaterThanOrEqual(TARGET * RATE);
      await mic.flush();
      expect(await queuedAtRead()).toBeGreaterThanOrEqual(TARGET * RATE);
      await mic.close();
      const rest = [];
      for await (const { frames } of chunks) rest.push(frames);
      expect(rest.slice(0, 6)).toEqual(Array(6).fill(960));
    });

    test('names options that clash, and refuses setSpeed', async () => {
      const core = await connectForTest(rig.daemon);
      for (const [options, message] of [
        [{ targetFill: 150 }, 'targetFill must be above 0 and at most'],
        [{ speed: 1 }, 'speed must be left out when targetFill is given'],
        [{ bufferDuration: 0.2 }, 'bufferDuration must be at least three times targetFill'],
        [{ chunkFrames: 4000 }, 'chunkFrames must be at most 3600, which is half of targetFill'],
        [{ chunkDuration: 0.1 }, 'chunkDuration must be above 0 and at most 0.075'],
      ])
        await expect(openCapture(core, { ...FOLLOWING, ...options })).rejects.toThrow(message);
      const scripted = openPlayback(core, { ...FOLLOWING, process: plugin('tone') });
      await expect(scripted).rejects.toThrow('targetFill must be left out with process');
      const out = await openPlayback(core, FOLLOWING);
      expect(() => out.setSpeed(1)).toThrow('targetFill sets the speed');
    });
  },
  releases.slice(-1),
);
