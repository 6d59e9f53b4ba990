import { defineConfig } from 'vitest/config';
import { guestPool } from './testing/src/guest/guest.ts';

const FOLDERS = '{packages/*,apps/*,testing}/test/**';
const IN_GUEST = `${FOLDERS}/{*.,}guest.test.ts`;
/** These hog a core at realtime priority, which would stop the suites beside them. */
const ALONE = `${FOLDERS}/*.alone.test.ts`;

const shared = {
  // Sibling packages are tested as built, and loaded once, by Node itself.
  server: { deps: { external: [/\/dist\//] } },
};

/** Set by scripts/sanitize.js. */
const sanitized = process.env.PWTS_SANITIZED && {
  env: JSON.parse(process.env.PWTS_SANITIZED),
  setupFiles: 'testing/test/sanitized.setup.js',
  maxWorkers: 2,
};

const host = {
  ...shared,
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
          maxWorkers: 5,
          sequence: { groupOrder: 0 },
          include: [`${FOLDERS}/*.test.ts`],
          exclude: [IN_GUEST, ALONE],
          ...sanitized,
        },
      },
      {
        test: {
          ...host,
          name: 'alone',
          sequence: { groupOrder: 2 },
          include: [ALONE],
          ...sanitized,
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
