// What the tests of FLAC and Ogg share.
import { readFileSync } from 'node:fs';
import { noise } from '@pipewire-ts/testing';
import { expect } from 'vitest';
import { readAudio } from '../dist/index.js';
import { decode, fileOf, largestError, run, samplesIn, scratch, streamOf } from './tools.js';

/** Runs an encoder that takes `-o`, and gives the file's bytes. */
export async function encoded(program, input, options = '') {
  const output = scratch('bin');
  await run`${program} ${options} ${input} -o ${output}`;
  return readFileSync(output);
}

/** The samples that libopus or libvorbis find in an Ogg file, in the file's order of channels. */
export async function referenceSamples(bytes) {
  const output = scratch('raw');
  if (bytes.includes('OpusHead'))
    await run`opusdec --quiet --float --no-dither --rate 48000 ${fileOf(bytes)} ${output}`;
  else await run`sndfile-convert -float32 ${fileOf(bytes)} ${output}`;
  return samplesIn(output);
}

export const joined = (...parts) =>
  Buffer.concat(parts.flat().map((part) => Buffer.from(part, 'latin1')));

export const junk = (bytes) => Buffer.from(noise(bytes, 7).buffer, 0, bytes);

export const flipped = (bytes, at) => Buffer.from(bytes).fill(~bytes[at], at, at + 1);

/** A JPEG file as far as a tagger looks. */
export const picture = (bytes) =>
  fileOf(joined('\xff\xd8\xff\xc0\0\x0b\x08\0\x01\0\x01\x01\x01\x11\0', junk(bytes)), 'jpg');

export function crc(bytes, bits, polynomial) {
  let value = 0;
  for (const byte of bytes) {
    value ^= byte << 24;
    for (let i = 0; i < 8; i++) value = (value << 1) ^ (value < 0 ? polynomial << (32 - bits) : 0);
  }
  return value >>> (32 - bits);
}

export function pagesOf(bytes) {
  const pages = [];
  for (let at = 0; at < bytes.length;) {
    const bodyAt = at + 27 + bytes[at + 26];
    const end = bytes.subarray(at + 27, bodyAt).reduce((sum, size) => sum + size, bodyAt);
    pages.push(bytes.subarray(at, (at = end)));
  }
  return pages;
}

export const granuleOf = (page) => Number(page.readBigInt64LE(6));

/** A copy of an Ogg page, changed by `edit` and with a valid checksum. */
export function editedPage(page, edit) {
  const copy = Buffer.from(page);
  edit(copy, copy.subarray(27 + copy[26]));
  copy.writeUInt32LE(crc(copy.fill(0, 22, 26), 32, 0x04c11db7), 22);
  return copy;
}

/** Decodes bytes, and checks that a stream of them gives the same samples and warnings. */
export async function decodeBothWays(bytes, options) {
  const [whole, streamed] = [await decode(bytes, options), await decode(streamOf(bytes), options)];
  expect(largestError(streamed.samples, whole.samples)).toBe(0);
  expect(streamed.warnings.map((text) => text.replace('stream', 'data'))).toEqual(whole.warnings);
  return { ...whole, frames: whole.samples.length / whole.channels };
}

/** The share of a file's bytes that are read to open it, seek to `seconds` and decode a chunk. */
export async function shareRead(bytes, seconds) {
  const pieces = new Set();
  const blob = new Blob([bytes]);
  blob.slice = (start, end) => {
    for (let at = start; at < end; at += 4096) pieces.add(at >> 12);
    return Blob.prototype.slice.call(blob, start, end);
  };
  const reader = await readAudio(blob);
  await reader.seek(seconds);
  await reader.read();
  await reader.close();
  return (pieces.size * 4096) / bytes.length;
}

/** The frames that come from a stream which has sent `bytes` and stays open, up to `frames`. */
export async function liveFrames(bytes, frames) {
  async function* source() {
    yield bytes;
    await new Promise(() => {});
  }
  const reader = await readAudio(source());
  let count = 0;
  while (count < frames) count += (await reader.read()).frames;
  await reader.close();
  return count;
}
