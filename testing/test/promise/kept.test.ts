// Holds today's build to each release in api/released. docs/releasing.md has the rules.
import { describe, expect, test } from 'vitest';
import { readBaselines } from '../../../scripts/release/promise/baselines.js';
import { lostOffers } from '../../../scripts/release/promise/offers.js';
import { typeBreaks } from '../../../scripts/release/promise/types.js';
import { ROOT } from '../../../scripts/release/workspaces.js';

describe.each(readBaselines())('of what release $name offered', (baseline) => {
  test('no type is gone or narrower', () => {
    expect(typeBreaks(baseline, ROOT)).toEqual([]);
  });

  test('no module, value, error code, plugin, command or flag is gone', async () => {
    expect(await lostOffers(baseline, ROOT)).toEqual([]);
  });
});
