import { openPlayback } from '@pipewire-ts/stream';
import { releases } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { forTest, printed, pwts } from './graph-fixtures.js';

const SPELT = String.raw`\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\u200e\u200f\u061c\u2028\u2029`;
const CODES = JSON.parse(`"${SPELT}"`);
const ORDINARY = 'שלום می\u200cشود 👩\u200d🎤 音';
const NAME = `${ORDINARY}${CODES}`;

describeEachDaemon(
  'bidirectional controls and line separators',
  (rig) => {
    test('are spelt out by each tool, and other scripts are not', async () => {
      const { daemon } = rig;
      const core = await connectForTest(daemon);
      await openPlayback(core, { rate: 48000, channels: 2, format: 'S16', name: NAME });
      await daemon.run('pw-metadata', '0', 'test', NAME);
      const lines = [
        'dump',
        'dump -s',
        'cli ls Node',
        'link -o',
        'metadata',
        'dot -o -',
        'top -bn2',
      ];
      const outputs = await Promise.all(
        lines.map((line) => pwts(daemon, ...line.split(' ')).output()),
      );
      const endless = [['mon'], ['profiler', '-J', '-n', '0']];
      for (const child of endless.map((args) => forTest(pwts(daemon, ...args))))
        outputs.push((await printed(child, /音.*\n/)).input);
      for (const output of outputs) {
        expect(output.replaceAll('\\\\', '\\')).toContain(ORDINARY + SPELT.slice(0, 30));
        expect(output).not.toMatch(new RegExp(`[${CODES}]`));
      }
      expect(JSON.stringify(JSON.parse(outputs[0]))).toContain(NAME);
    });

    test("are spelt out in the SDK's errors", async () => {
      const options = { rate: 48000, channels: 2, format: 'S16', target: NAME };
      await expect(openPlayback(await connectForTest(rig.daemon), options)).rejects.toThrow(
        ORDINARY + SPELT,
      );
    });
  },
  releases.slice(-1),
);
