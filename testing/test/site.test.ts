import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Child, installChromium, viewers } from '@pipewire-ts/testing';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../scripts/release/workspaces.js';

const [site, tools] = [0, 1].map(() => mkdtempSync(join(tmpdir(), 'pwts-')));
afterAll(() => [site, tools].forEach((folder) => rmSync(folder, { recursive: true })));

// The build fails on anything that a user can reach, and that has no doc comment.
beforeAll(async () => {
  const { code, stdout, stderr } = await new Child('npm', ['run', 'docs', '--', '--out', site])
    .done;
  expect(code, stdout + stderr).toBe(0);
}, 300_000);

test('has every page of the manual', () => {
  const pages = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
  expect(readdirSync(join(site, 'documents'))).toHaveLength(pages.length);
});

test('has no broken link or anchor', () => {
  const pages = new Map(
    readdirSync(site, { recursive: true })
      .filter((name) => name.endsWith('.html'))
      .map((name) => [join(site, name), readFileSync(join(site, name), 'utf8')]),
  );
  const broken = new Set();
  for (const [path, html] of pages) {
    for (const [, link] of html.matchAll(/<(?:a|img|link|script)\b[^>]* (?:href|src)="([^"]+)"/g)) {
      const url = new URL(link, pathToFileURL(path));
      if (url.protocol !== 'file:') continue;
      const [target, anchor] = [fileURLToPath(url), decodeURIComponent(url.hash.slice(1))];
      if (anchor ? !pages.get(target)?.includes(`id="${anchor}"`) : !existsSync(target))
        broken.add(`${path.slice(site.length)}: ${link}`);
    }
  }
  expect(pages.size).toBeGreaterThan(200);
  expect([...broken]).toEqual([]);
});

test.skipIf(!viewers.prepared)('finds functions and guides by search, in Chromium', async () => {
  const browser = await chromium.launch({ executablePath: installChromium(tools) });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  for (const [query, title] of [
    ['openPlayback', 'openPlayback'],
    ['pw_stream_dequeue_buffer', 'From libpipewire'],
  ]) {
    await page.goto(pathToFileURL(join(site, 'index.html')).href);
    await page.waitForFunction('window.searchData');
    await page.click('#tsd-search-trigger');
    // The index is unpacked after it has loaded, and a query that comes earlier finds nothing.
    await page.waitForFunction(
      `!document.querySelector('#tsd-search-status').textContent.includes('Preparing')`,
    );
    await page.fill('#tsd-search-input', query);
    await page.locator('#tsd-search-results a', { hasText: title }).first().click();
    await expect.poll(() => page.title()).toBe(`${title} | pipewire-ts`);
  }
  expect(problems).toEqual([]);
});
