// Structured clones on a byte stream, one to a line.
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { deserialize, serialize } from 'node:v8';

export function encodeMessage(message: unknown): string {
  return `${serialize(message).toString('base64')}\n`;
}

export function readMessages(input: Readable, onMessage: (message: unknown) => void): void {
  createInterface({ input })
    .on('line', (line) => onMessage(deserialize(Buffer.from(line, 'base64'))))
    // The other end's exit is reported by whoever started it.
    .on('error', () => {});
}
