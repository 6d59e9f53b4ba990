import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Child } from '@pipewire-ts/testing';
import { expect, onTestFinished, test } from 'vitest';
import { sized, timeout } from './size.js';

const NATIVE = join(import.meta.dirname, '../../../packages/native-core/native');

test('the rings and the snapshot swap are clean under ThreadSanitizer', { timeout }, async () => {
  const folder = mkdtempSync(join(tmpdir(), 'pwts-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const program = join(folder, 'hand-over');
  await new Child('g++', [
    ...['-std=gnu++20', '-O1', '-g1', '-fsanitize=thread', '-Wall', '-Wextra', '-Werror'],
    ...['loop', 'node', 'driver', 'gate', 'transport'].flatMap((name) => [
      '-include',
      `cycle/${name}.cc`,
    ]),
    ...['-include', 'system/foreign_eventfd.cc'],
    ...[`-I${NATIVE}`, join(import.meta.dirname, '../../native/hand-over.cc'), '-o', program],
  ]).output();
  // The sanitizer's fixed address ranges clash with the randomisation of newer kernels.
  const run = new Child('setarch', ['-R', program, `${sized(20_000, 5_000_000)}`]);
  expect(await run.done).toMatchObject({ code: 0, stderr: '' });
  expect(parseInt(run.stdout)).toBeGreaterThan(100);
});
