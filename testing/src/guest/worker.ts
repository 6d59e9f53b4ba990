// The guest's first program: a Vitest worker that talks to the host through a virtio port.
import { EventEmitter } from 'node:events';
import { createReadStream, openSync, readdirSync, writeFileSync } from 'node:fs';
import { init, runBaseTests, setupEnvironment } from 'vitest/worker';
import { encodeMessage, readMessages } from './messages.js';

const port = openSync(`/dev/${readdirSync('/sys/class/virtio-ports')[0]}`, 'r+');
const host = new EventEmitter();
const post = (message: unknown): void => writeFileSync(port, encodeMessage(message));

readMessages(createReadStream('', { fd: port }), (message) => host.emit('message', message));
host.once('message', ({ cwd, env }: { cwd: string; env: NodeJS.ProcessEnv }) => {
  process.chdir(cwd);
  Object.assign(process.env, env, { TMPDIR: '/run', PWTS_IN_GUEST: '1' });
  init({
    post,
    on: (listener) => host.on('message', listener),
    off: (listener) => host.off('message', listener),
    runTests: (state, traces) => runBaseTests('run', state, traces),
    collectTests: (state, traces) => runBaseTests('collect', state, traces),
    setup: setupEnvironment,
  });
});
post('ready');
