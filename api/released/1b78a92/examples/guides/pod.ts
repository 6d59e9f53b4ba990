import { decodePod, encodePod, printPod } from '@pipewire-ts/spa-pod';

const bytes = encodePod({ type: 'Struct', fields: [{ type: 'Int', value: 7 }] });
console.log(printPod(decodePod(bytes)));
