import { join } from 'node:path';
import { gstProvide, scratchFile, waitFor } from '@pipewire-ts/testing';
import { expect, onTestFinished } from 'vitest';

export const PWTS = join(import.meta.dirname, '../bin/pwts.js');
export const AWKWARD = 'a "b" <i>&\'\\ \x1b[31m\x9b é';
const AWKWARD_JSON = JSON.stringify(AWKWARD);

/** What a stock tool printed, with the control codes spelt out as pwts does. */
export const spelt = (text) => text.replaceAll('\x1b', '\\x1b').replaceAll('\x9b', '\\x9b');

export const pwts = (daemon, ...args) => daemon.spawnNode(PWTS, ...args);

export function forTest(child) {
  onTestFinished(() => child.stop());
  return child;
}

export const printed = (child, pattern) =>
  waitFor(`output like ${pattern}`, () => {
    if (child.process.exitCode !== null) throw new Error(`It ended: ${child.stderr}`);
    return child.stdout.match(pattern);
  });

export async function expectFailure(child, message) {
  const { code, stderr } = await child.done;
  expect(stderr).toMatch(message);
  expect([code, stderr.trimEnd().split('\n').length]).toEqual([1, 1]);
}

/** Adds a playing stream with an awkward name, a video source, a device and metadata. */
export async function furnish(daemon) {
  const [card, file] = [join(daemon.folder, 'card'), scratchFile(daemon, 'wav')];
  daemon.release.compile(join(import.meta.dirname, '../../../packages/client/test/card.c'), card);
  daemon.spawn(card);
  await daemon.run('sox', '-n', '-r8000', '-c2', '-b8', file, 'trim', '0', '300');
  const numbers =
    'n.half = 0.0078125 n.zeros = "007" n.huge = "99999999999999999999" n.exp = "-1e3"';
  daemon.spawn('pw-play', '--volume=0.3', '-P', `{ node.name = ${AWKWARD_JSON} ${numbers} }`, file);
  await gstProvide(daemon, 'camera', 'videotestsrc');
  await daemon.waitForLinks(AWKWARD, 2);
  await daemon.run('pw-metadata', '0', 'plain', AWKWARD);
  await daemon.run(
    'pw-metadata',
    '0',
    'json',
    '{ a = [ 1 0.5 null ] b = "<c>" }',
    'Spa:String:JSON',
  );
  await waitFor('the card', async () =>
    (await daemon.run('pw-cli', 'ls', 'Device')).includes('card'),
  );
}

/** Ours and the stock tool's view of one graph: one that the stock tool saw before and after. */
export async function sideBySide(stock, ours) {
  return waitFor('the graph to rest', async () => {
    const [before, actual, after] = [await stock(), await ours(), await stock()];
    return before === after && { actual, expected: after };
  });
}

export async function expectSame(daemon, tool, args, tidy = String) {
  const read = async (child, spell) => tidy(spell(await child.output()), child);
  const { actual, expected } = await sideBySide(
    () => read(daemon.spawn(`pw-${tool}`, ...args), spelt),
    () => read(pwts(daemon, tool, ...args), String),
  );
  expect(actual, args.join(' ')).toBe(expected);
  expect(actual).not.toBe('');
  return actual;
}

/** All links, as pw-dump shows them. */
export async function stockLinks(daemon) {
  const objects = new Map((await daemon.dump()).map(({ id, info }) => [id, info]));
  const end = (link, side) =>
    `${objects.get(link[`${side}-node-id`]).props['node.name']}:${objects.get(link[`${side}-port-id`]).props['port.name']}`;
  const links = [...objects.values()].filter((info) => info?.['output-port-id']);
  return links.map((link) => `${end(link, 'output')} > ${end(link, 'input')}`).sort();
}
