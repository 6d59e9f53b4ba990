import { decodePod, podTemplate, printPod } from '@pipewire-ts/spa-pod';

const writeMode = podTemplate({
  type: 'Struct',
  fields: [
    { type: 'Rectangle', value: { width: 0, height: 0 } },
    { type: 'Fraction', value: { num: 0, denom: 1 } },
  ],
});

const buffer = new Uint8Array(64);
const length = writeMode([1280, 720, 30, 1], buffer);
console.log(printPod(decodePod(buffer.subarray(0, length))));
