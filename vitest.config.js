import { defineConfig } from 'vitest/config';
import { guestPool } from './testing/src/guest/guest.ts';
import { lowDriversEnv } from './testing/src/lockstep.ts';

const FOLDERS = '{packages/*,apps/*,testing}/test/**';
const IN_GUEST = `${FOLDERS}/{*.,}guest.test.ts`;
/** These hog a core at realtime priority, which would stop the suites beside them. */
const ALONE = `${FOLDERS}/*.alone.test.ts`;

const shared = {
  // Sibling packages are tested as built, and loaded once, by Node itself.
  server: { deps: { external: [/\/dist\//] } },
};

/** Set by scripts/sanitize.js. */
const sanitizerEnv = process.env.PWTS_SANITIZED && JSON.parse(process.env.PWTS_SANITIZED);

const host = {
  ...shared,
  env: {
    ...sanitizerEnv,
    // AddressSanitizer has to come first.
    LD_PRELOAD: [sanitizerEnv?.LD_PRELOAD, lowDriversEnv().LD_PRELOAD].filter(Boolean).join(' '),
  },
  setupFiles: [
    'testing/test/preload.setup.js',
    ...(sanitizerEnv ? ['testing/test/sanitized.setup.js'] : []),
  ],
  testTimeout: 90_000,
  hookTimeout: 90_000,
  expect: { poll: { timeout: 20_000 } },
};

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          ...host,
          name: 'host',
          // Most of a suite's time passes while audio plays.
          maxWorkers: sanitizerEnv ? 2 : 5,
          sequence: { groupOrder: 0 },
          include: [`${FOLDERS}/*.test.ts`],
          exclude: [IN_GUEST, ALONE],
        },
      },
      {
        test: {
          ...host,
          name: 'alone',
          sequence: { groupOrder: 2 },
          include: [ALONE],
          maxWorkers: 1,
        },
      },
      {
        test: {
          ...shared,
          name: 'guest',
          // Emulation takes a whole core.
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
          include: [IN_GUEST],
          pool: guestPool,
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
    ],
  },
});
