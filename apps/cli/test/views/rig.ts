import { pathToFileURL } from 'node:url';
import { Child, installChromium, viewers, waitFor } from '@pipewire-ts/testing';
import { connectForTest, folderForTest } from '@pipewire-ts/testing/suites';
import { onTestFinished } from 'vitest';

export const PWTS = `${import.meta.dirname}/../../bin/pwts.js`;

/** A name that means something in DOT, XML, HTML, a script and a terminal, and how it must look. */
export const ODD_NAME = 'a"];\\N&lt;</script><img src=x><!--\x1b[31m\x9b\n音\\';
export const ODD_NAME_SHOWN = 'a"];\\N&lt;</script><img src=x><!--\\x1b[31m\\x9b\\x0a音\\';

/** Keeps `speakers` running for the current test, with a sink of the given name as its follower. */
export async function addFollower(daemon, name, props = {}) {
  const core = await connectForTest(daemon);
  const node = await core.createObject('adapter', 'Node', {
    'factory.name': 'support.null-audio-sink',
    'node.name': name,
    'node.driver': false,
    'media.class': 'Audio/Sink',
    'audio.position': '[ MONO ]',
    ...props,
  });
  const portOf = (matches) =>
    waitFor('a port', () =>
      [...core.registry.globals.values()].find(
        ({ type, props }) => type === 'Port' && matches(props),
      ),
    );
  const from = await portOf((port) => +port['node.id'] === node.id && port['port.monitor']);
  const to = await portOf((port) => port['port.alias'] === 'Speakers:playback_FL');
  const link = await core.createObject('link-factory', 'Link', {
    'link.output.port': from.id,
    'link.input.port': to.id,
  });
  await waitFor('it to run', () => link.info.state === 'active' && node.info.state === 'running');
  return node;
}

/** A stock player of silence, which ends with the current test. */
export async function addPlayer(daemon) {
  const player = daemon.spawn(
    'gst-launch-1.0',
    ...'audiotestsrc wave=silence ! audio/x-raw,format=S16LE,channels=2,rate=44100 !'.split(' '),
    ...['pipewiresink', 'client-name=player'],
  );
  onTestFinished(() => player.stop());
  await daemon.waitForLinks('player', 2);
  return player;
}

/** Opens a file in Chromium. `problems` gathers its errors, and all else that it tries to load. */
export async function openInBrowser(file) {
  const { chromium } = await import('playwright-core');
  const browser = await chromium.launch({ executablePath: installChromium(folderForTest()) });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const url = pathToFileURL(file).href;
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => problems.push(message.text()));
  page.on('request', (request) => request.url() === url || problems.push(request.url()));
  await page.goto(url);
  return { page, problems };
}

/** A shell in a terminal of tmux, in which `pwts` talks to the daemon. */
export async function openTerminal(daemon, variables = {}) {
  const socket = `${folderForTest()}/tmux`;
  const env = { ...daemon.env, LC_ALL: 'C.UTF-8', NODE: process.execPath, PWTS, ...variables };
  const tmux = (...args) =>
    new Child(...viewers.command('tmux', ['-S', socket, '-f', '/dev/null', ...args]), env).output();
  await tmux('new-session', '-d', '-x', '150', '-y', '20', 'env', 'PS1=ready>', 'sh', '-i');
  onTestFinished(() => tmux('kill-server'));
  const screen = (...flags) => tmux('capture-pane', '-p', ...flags);
  const shows = (pattern) =>
    waitFor(`the screen to show ${pattern}`, async () => {
      const text = await screen();
      return pattern.test(text) && text;
    });
  await shows(/ready>/);
  const press = (...keys) => tmux('send-keys', ...keys);
  const pwts = (words) => press(`"$NODE" "$PWTS" ${words}; echo "status $?"`, 'Enter');
  return { tmux, screen, shows, press, pwts };
}
