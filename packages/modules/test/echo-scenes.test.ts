// The echo canceller beside stock's on seeded calls. bench/echo.js has more of them.
import { cancelWithOurs, cancelWithStock, makeScene, scoreOf } from '@pipewire-ts/testing/echo';
import { expect, test } from 'vitest';

test.each([
  ['a reverberant room and a loudspeaker that distorts', { reverberation: 0.5, drive: 2 }],
  ['a delay of 500 ms', { delay: 0.5, far: 'panel' }],
  ['an echo path that changes', { lead: 9, change: { at: 4, delay: 0.09 }, far: 'player' }],
  ['clocks 100 ppm apart', { lead: 12, drift: 100, far: 'announcer', near: 'reader' }],
])(
  'removes at least as much echo as stock, and less of the near voice, with %s',
  async (_, recipe) => {
    const scene = makeScene(recipe);
    const ours = scoreOf(scene, (await cancelWithOurs(scene)).output);
    const stock = scoreOf(scene, cancelWithStock(scene).output);
    // Beating stock means something only while stock works.
    expect(stock.reduction.settled).toBeGreaterThan(15);
    for (const span of Object.keys(scene.unwanted))
      expect.soft(ours.reduction[span], span).toBeGreaterThanOrEqual(stock.reduction[span]);
    expect.soft(ours.voice.doubleTalk.loss).toBeLessThan(stock.voice.doubleTalk.loss);
    expect.soft(ours.voice.doubleTalk.clarity).toBeGreaterThan(stock.voice.doubleTalk.clarity);
    expect.soft(ours.voice.alone.loss).toBeLessThan(1);
  },
);

// In this call the two voices happen to correlate for a moment.
test('keeps the near voice when there is no echo, as with a headset', async () => {
  const scene = makeScene({ seed: 907, echoLevel: -200 });
  const { doubleTalk } = scoreOf(scene, (await cancelWithOurs(scene)).output).voice;
  expect(doubleTalk.loss).toBeLessThan(1);
  expect(doubleTalk.clarity).toBeGreaterThan(15);
});

test('the scores are not fooled by a canceller that does nothing, or mutes while the far end talks', () => {
  const scene = makeScene({ lead: 3 });
  const [heard] = scene.recorded;
  const idle = scoreOf(scene, heard);
  expect(idle.reduction.whole).toBeCloseTo(0);
  expect(idle.voice.doubleTalk.clarity).toBeLessThan(5);
  const ducking = scoreOf(
    scene,
    heard.map((sample, i) => (i < 9.5 * 48_000 ? sample / 100 : sample)),
  );
  expect(ducking.reduction.whole).toBeCloseTo(40);
  expect(ducking.voice.doubleTalk.loss).toBeCloseTo(40, 0);
  expect(ducking.voice.alone.loss).toBeCloseTo(0, 1);
});
