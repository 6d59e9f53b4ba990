// A USB webcam for the kernel's own uvcvideo driver, plugged in over USB/IP: webcam.js JPEG...
// It sends those files in turn as 160x120 MJPG, and several of its controls are faulty. It prints
// each value that a control is set to.
import { readFileSync, writeFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { createSocketPair } from '@pipewire-ts/native-core/internal';

const pictures = process.argv.slice(2).map((path) => readFileSync(path));
const [FRAME_MS, PAYLOAD_BYTES, MAX_FRAME_BYTES] = [100, 1024, 65_536];
const [TERMINAL, UNIT, OUTPUT] = [1, 2, 3];
const [SET_CUR, GET_CUR, GET_MIN, GET_MAX, GET_RES, GET_INFO, GET_DEF] = [
  1, 0x81, 0x82, 0x83, 0x84, 0x86, 0x87,
];
/** The reasons that a camera can give for a stall, by the errno that the driver makes of each. */
const REASONS = { EIO: 6, EINVAL: 8, EPIPE: 0xff };

const control = (entity, bit, selector, size, min, max, value, faults = {}) => ({
  ...{ entity, bit, selector, size, faults },
  values: { [GET_MIN]: min, [GET_MAX]: max, [GET_RES]: 1, [GET_DEF]: value, [GET_CUR]: value },
});
// In the order of their V4L2 ids.
const CONTROLS = Object.values({
  brightness: control(UNIT, 0, 2, 2, 0, 255, 128, { [GET_MAX]: 'EIO' }),
  contrast: control(UNIT, 1, 3, 2, 0, 100, 32),
  saturation: control(UNIT, 3, 7, 2, 100, 0, 50),
  hue: control(UNIT, 2, 6, 2, 0, 360, 180, { [GET_DEF]: 'EPIPE' }),
  autoWhiteBalance: control(UNIT, 12, 11, 1, 0, 1, 1, { [GET_CUR]: 'EPIPE' }),
  gamma: control(UNIT, 5, 9, 2, 90, 150, 120, { [GET_MIN]: 'EINVAL' }),
  gain: control(UNIT, 9, 4, 2, 0, 10, 3),
  // To describe this one, the driver reads the automatic mode.
  whiteBalance: control(UNIT, 6, 10, 2, 2800, 6500, 4600),
  sharpness: control(UNIT, 4, 8, 2, 0, 7, 2),
  autoExposure: control(TERMINAL, 1, 2, 1, 1, 8, 1, { [GET_DEF]: 'EIO' }),
  zoom: control(TERMINAL, 9, 11, 2, 100, 500, 100),
  iris: control(TERMINAL, 7, 9, 2, 0, 9, 4, { [GET_DEF]: 'EPIPE' }),
});

const bytes = (count, value) => Array.from({ length: count }, (_, i) => (value >>> (8 * i)) & 0xff);
const descriptor = (...fields) => [fields.flat().length + 1, ...fields.flat()];
const controlsOf = (entity) =>
  CONTROLS.reduce((mask, one) => (one.entity === entity ? mask | (1 << one.bit) : mask), 0);
const INTERVAL = bytes(4, FRAME_MS * 10_000);

const entities = [
  ...descriptor(
    0x24,
    2,
    TERMINAL,
    bytes(2, 0x201),
    Array(8).fill(0),
    3,
    bytes(3, controlsOf(TERMINAL)),
  ),
  ...descriptor(0x24, 5, UNIT, TERMINAL, 0, 0, 2, bytes(2, controlsOf(UNIT)), 0),
  ...descriptor(0x24, 3, OUTPUT, bytes(2, 0x101), 0, UNIT, 0),
];
const size = [
  bytes(2, 160),
  bytes(2, 120),
  bytes(4, 1e6),
  bytes(4, 1e6),
  bytes(4, MAX_FRAME_BYTES),
];
const mjpg = [
  ...descriptor(0x24, 6, 1, 1, 0, 1, 0, 0, 0, 0),
  ...descriptor(0x24, 7, 1, 0, size.flat(), INTERVAL, 1, INTERVAL),
];
const interfaces = [
  ...descriptor(11, 0, 2, 14, 3, 0, 0),
  ...descriptor(4, 0, 0, 0, 14, 1, 0, 0),
  ...descriptor(0x24, 1, bytes(2, 0x100), bytes(2, 13 + entities.length), bytes(4, 1e6), 1, 1),
  ...entities,
  ...descriptor(4, 1, 0, 1, 14, 2, 0, 0),
  ...descriptor(0x24, 1, 1, bytes(2, 14 + mjpg.length), 0x81, 0, OUTPUT, 0, 0, 0, 1, 0),
  ...mjpg,
  ...descriptor(5, 0x81, 2, bytes(2, 512), 0),
];
/** By type: the device's, and its configuration's. */
const DESCRIPTORS = {
  1: descriptor(
    1,
    bytes(2, 0x200),
    0xef,
    2,
    1,
    64,
    bytes(2, 0x1209),
    bytes(2, 1),
    0,
    1,
    0,
    0,
    0,
    1,
  ),
  2: [...descriptor(2, bytes(2, 9 + interfaces.length), 2, 1, 0, 0x80, 50), ...interfaces],
};
const STREAM = [
  ...[0, 0, 1, 1, ...INTERVAL, ...Array(10).fill(0)],
  ...[...bytes(4, MAX_FRAME_BYTES), ...bytes(4, PAYLOAD_BYTES)],
];

let reason = 0;

/** The answer to a request on endpoint 0, or undefined to stall. */
function answer([type, request, , selector, number, entity], data) {
  const isStandard = (type & 0x60) === 0;
  if (isStandard) return request === 6 ? DESCRIPTORS[selector] : [0, 0];
  if (number === 1) return STREAM;
  if (entity === 0) return [reason];
  const { size, values, faults } = CONTROLS.find(
    (one) => one.entity === entity && one.selector === selector,
  );
  reason = REASONS[faults[request]] ?? 0;
  if (reason) return undefined;
  if (request === SET_CUR) console.log((values[GET_CUR] = data.readUIntLE(0, size)));
  return request === GET_INFO ? [3] : bytes(size, values[request]);
}

const [ours, kernels] = createSocketPair();
const socket = new Socket({ fd: ours });
const [SUBMIT, SUBMITTED, UNLINKED] = [1, 3, 4];
const [STALLED, CANCELLED] = [-32, -104];

function reply(command, sequence, status, data = [], length = data.length) {
  const header = Buffer.alloc(48);
  [command, sequence, 0, 0, 0, status, length].forEach((word, i) =>
    header.writeInt32BE(word, 4 * i),
  );
  socket.write(Buffer.concat([header, Buffer.from(data)]));
}

/** The driver's reads of the video endpoint, and the rest of the frame that is being sent. */
const [reads, payloads] = [[], []];
let frames = 0;

function stream() {
  while (reads.length > 0 && payloads.length > 0)
    reply(SUBMITTED, reads.shift(), 0, payloads.shift());
}

setInterval(() => {
  if (reads.length === 0 || payloads.length > 0) return;
  const [picture, room] = [pictures[frames++ % pictures.length], PAYLOAD_BYTES - 2];
  for (let at = 0; at < picture.length; at += room) {
    const ends = at + room >= picture.length;
    payloads.push([2, 0x80 | (ends ? 2 : 0) | (frames & 1), ...picture.subarray(at, at + room)]);
  }
  stream();
}, FRAME_MS);

function cancel(sequence, read) {
  const waits = reads.includes(read);
  if (waits) reads.splice(reads.indexOf(read), 1);
  payloads.length = 0;
  reply(UNLINKED, sequence, waits ? CANCELLED : 0);
}

let pending = Buffer.alloc(0);
socket.on('data', (more) => {
  for (pending = Buffer.concat([pending, more]); pending.length >= 48;) {
    const [command, sequence, , isRead, endpoint, target, length] = Array.from(
      { length: 7 },
      (_, i) => pending.readInt32BE(4 * i),
    );
    const end = 48 + (command === SUBMIT && !isRead ? length : 0);
    if (pending.length < end) break;
    const [setup, data] = [pending.subarray(40, 48), pending.subarray(48, end)];
    pending = pending.subarray(end);
    if (command !== SUBMIT) cancel(sequence, target);
    else if (endpoint !== 0) reads.push(sequence);
    else {
      const result = answer(setup, data);
      if (!result) reply(SUBMITTED, sequence, STALLED);
      else if (isRead) reply(SUBMITTED, sequence, 0, result.slice(0, length));
      else reply(SUBMITTED, sequence, 0, [], length);
    }
  }
  stream();
});
// Port 0, at high speed.
writeFileSync('/sys/devices/platform/vhci_hcd.0/attach', `0 ${kernels} 1 3`);
