// The orders of events that a live link gives only by chance. stream's video-screens has the rest.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'loss-finder-'));
const program = join(folder, 'loss-finder');
beforeAll(() => {
  const flags = ['-std=gnu++20', '-Wall', '-Wextra', '-Werror', '-I../native'];
  execFileSync('c++', [...flags, 'loss-finder.cc', '-o', program], { cwd: import.meta.dirname });
});
afterAll(() => rmSync(folder, { recursive: true }));

test.each([
  ['counts frames by their numbers', 'picture 0 1 9 picture 1 2 8 picture 2 3 7 arrive 2', '2'],
  ['counts frames without numbers by their times', 'picture 0 0 1 picture 1 0 2 arrive 1', '1'],
  ['counts no frame that comes later', 'picture 0 1 1 picture 1 2 2 arrive 0 arrive 1', '0 0'],
  ['reports a missing picture once', 'picture 0 1 1 idle idle', 'missing none'],
  [
    "reports a pointer's new shape, but no move",
    'pointer 0 1 1 idle shape 1 2 2 idle',
    'none missing',
  ],
  [
    'reports a picture again that is still missing after an earlier one has come',
    'picture 0 1 1 picture 1 2 2 idle arrive 0 idle',
    'missing 0 missing',
  ],
  [
    'counts no header that has its new time but still its old number',
    'picture 0 1 1 arrive 0 picture 1 2 2 picture 0 1 3 arrive 1',
    '0 0',
  ],
])('the finder of lost frames %s', (_, script, answers) => {
  expect(execFileSync(program, { input: script, encoding: 'utf8' }).trim()).toBe(answers);
});
