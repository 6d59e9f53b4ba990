import { writeSync } from 'node:fs';
import { join } from 'node:path';
import { closeFd, createSocketPair } from '@pipewire-ts/native-core/internal';
import { Connection, CoreInterface } from '@pipewire-ts/protocol';
import { Child, releases } from '@pipewire-ts/testing';
import { describeEveryDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parseLevels } from '../src/trace/log.js';

async function traceOf(env, PIPEWIRE_DEBUG, ...args) {
  const script = join(import.meta.dirname, 'traced.js');
  const child = new Child(process.execPath, [script, ...args], { ...env, PIPEWIRE_DEBUG });
  await child.output();
  return child.stderr;
}

const inOrder = (...patterns) => new RegExp(patterns.map(({ source }) => source).join('[^]*'));

describeEveryDaemon('PIPEWIRE_DEBUG', (rig) => {
  test('tells a negotiation that works in words, without messages', async () => {
    const trace = await traceOf(rig.daemon.env, 'I', 'play');
    expect(trace).toMatch(
      inOrder(
        /^\[I\]\[[\d:.]{12}\] pw\.core \| client 1: connected to "pipewire-0", version/,
        /"tone" as a whole offers:\n {4}audio\/raw, format S16, rate 44100, channels 1/,
        /"tone" gets the PortConfig: .*mode dsp.*position FL FR/,
        /"tone" output port 1 offers:\n {4}audio\/dsp, format F32P/,
        /"tone" output port 1 gets the format audio\/dsp, format F32P/,
        /"tone" output port 1 gets \d+ buffers of \d+ bytes/,
        /client 1: closed/,
      ),
    );
    expect(trace).not.toMatch(/\[[DT]\]/);
  });

  test('tells when a node starts and pauses', async () => {
    expect(await traceOf(rig.daemon.env, 'pw.node:3', 'pause')).toMatch(
      inOrder(/node \d+ "tone" starts\n/, /node \d+ "tone" pauses\n/),
    );
  });

  test('tells why no format fits', async () => {
    const trace = await traceOf(rig.daemon.env, '3', 'mismatch');
    expect(trace).toMatch(/"viewer" input port 0 offers:\n.*format I420, size 64x48/);
    // The session manager of that release reports no error.
    if (rig.release.name !== '0.3.65')
      expect(trace).toMatch(/\[W\].*"viewer" has no format in common.*\n.*format I420/);
    expect(trace).toMatch(/differs from node \d+ "viewer" in format\..*\n.*format BGRx/);
  });

  test('names every message, its object and its arguments', async () => {
    const trace = await traceOf(rig.daemon.env, 'conn.*:T', 'play');
    expect(trace).toMatch(
      inOrder(
        /client 1: -> Core#0 hello version=4\n/,
        /-> Core#0 sync id=0 seq=\d+\n/,
        /<- Registry#2 global id=0 .*type="PipeWire:Interface:Core"/,
        /client 2: -> Core#0 createObject factory="client-node" .*node\.name="tone"/,
        /<- ClientNode#2 portSetParam direction=output portId=0 id=Format flags=\d+ param=POD\n/,
        / {4}param: Object Format, id Format\n {6}mediaType: .*audio/,
        /<- ClientNode#2 command command=Start\n/,
      ),
    );
    expect(trace).not.toMatch(/unknown#|opcode|\] pw\./);
  });
});

describeEveryDaemon(
  'PIPEWIRE_DEBUG',
  (rig) => {
    test.each([undefined, '0', '2', 'mod.*:5'])(
      'is silent at %s while all is well',
      async (level) => expect(await traceOf(rig.daemon.env, level, 'play')).toBe(''),
    );

    test("escapes a peer's control characters, and cuts long values", async () => {
      const trace = await traceOf(rig.daemon.env, '4', 'strangeText');
      const escaped = String.raw`"a\u001b[2J\u{9b}\u{202e}\u{200b}\n[E] b"`;
      expect(trace).toContain(`props={${escaped}=${escaped} test.long="xxx`);
      expect(trace).toContain('x"… (99800 more)');
      expect(trace.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cf}]/u);
      expect(trace).not.toMatch(/^\[E\]|x{201}| sync /m);
    });

    test('warns once of a setting that it cannot read', async () => {
      const trace = await traceOf(rig.daemon.env, 'verbose', 'play');
      expect(trace.match(/PIPEWIRE_DEBUG takes a level.* "verbose" is ignored/g)).toHaveLength(1);
    });
  },
  releases.slice(-1),
);

test("traces our server's side, with both ends' formats", async () => {
  const trace = await traceOf(process.env, 'D', 'mismatch', 'own');
  expect(trace).toMatch(/server \d+: <- Core#0 hello version=4\n/);
  expect(trace).toMatch(/server \d+: -> Registry#2 global id=0 /);
  expect(trace).toMatch(
    /server \d+: link \d+ .* has failed: .*\n.*output offers .*BGRx.*\n.*input offers .*I420.*\n.*differ in format\n/,
  );
  expect(trace).not.toMatch(/cannot be described/);
});

test('shows a malformed message, and leaves it to the connection to act on', async () => {
  vi.stubEnv('PIPEWIRE_DEBUG', '4');
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => (vi.unstubAllEnvs(), printed.mockRestore()));
  const [ours, theirs] = createSocketPair();
  onTestFinished(() => closeFd(theirs));
  const [message, ended] = [vi.fn(), vi.fn()];
  new Connection(ours, { message, ended });
  // A Hello whose struct is empty, and then a header that claims an fd.
  const { opcode } = CoreInterface.methods.encode('hello', { version: 4 });
  writeSync(theirs, Uint32Array.of(0, (opcode << 24) | 8, 0, 0, 0, 14, 0, 0, 1, 1));
  await expect.poll(() => ended.mock.calls.length).toBe(1);
  expect(message).toHaveBeenCalledOnce();
  expect(printed.mock.calls.map(([, line]) => line)).toEqual([
    expect.stringMatching(/^\[D\].*<- Core#0 opcode 1 cannot be described: .*too few fields/),
    expect.stringMatching(/^\[E\].*server \d+: ended: "A message claims 1 fds/),
  ]);
});

test.each([
  ['3', [3, 3, 3, 3]],
  ['N', [2, 2, 2, 2]],
  ['E,pw.*:D,pw.link:X', [4, 4, 0, 1]],
  ['pw.[cn]o??:I,W', [3, 3, 2, 2]],
  ['*:5,pw.[!c]*:0,pw.[:4,pw(.*):4', [5, 0, 0, 5]],
])('%s sets the levels of core, node, link and messages to %j', (setting, levels) => {
  expect(Object.values(parseLevels(setting).levels)).toEqual(levels);
});
