// Prints the nanoseconds that building a video format takes, and its bytes.
// The argument says how: `described` or `template`.
import { encodePodInto, podTemplate } from '@pipewire-ts/spa-pod';

const COUNT = 3_000_000;
const buffer = Buffer.alloc(1024);

const id = (value) => ({ type: 'Id', value });
const choice = (kind, itemType, values) => ({ type: 'Choice', kind, itemType, values });
const size = (width, height) => ({ width, height });
const rate = (num) => ({ num, denom: 1 });

function describe(width) {
  const properties = [
    { key: 1, value: id(2) },
    { key: 2, value: id(1) },
    { key: 0x20001, value: choice('Enum', 'Id', [2, 2, 4]) },
    {
      key: 0x20003,
      value: choice('Range', 'Rectangle', [size(width, 240), size(1, 1), size(16384, 16384)]),
    },
    { key: 0x20004, value: choice('Range', 'Fraction', [rate(25), rate(0), rate(1000)]) },
  ];
  return { type: 'Object', objectType: 0x40003, id: 3, properties };
}

// As in C, the layout is fixed, and every value is passed each time.
const writeFormat = podTemplate(describe(0));
const build = {
  described: (width) => encodePodInto(describe(width), buffer),
  template: (width) =>
    writeFormat([2, 1, 2, 2, 4, width, 240, 1, 1, 16384, 16384, 25, 1, 0, 1, 1000, 1], buffer),
}[process.argv[2]];

let length;
function repeat() {
  const start = process.cpuUsage();
  for (let i = 0; i < COUNT; i++) length = build(i & 1023);
  const { user, system } = process.cpuUsage(start);
  return (1000 * (user + system)) / COUNT;
}

repeat();
process.stdout.write(`${repeat()} ${buffer.toString('hex', 0, length)}`);
