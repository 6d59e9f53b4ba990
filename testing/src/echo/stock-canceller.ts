import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { releases } from '../release.js';
import type { Scene } from './scene.js';
import { RATE } from './sound.js';

/** What a canceller made of a scene. */
export interface Cancelled {
  /** The first channel. */
  output: Float32Array;
  /** Microseconds of CPU time for each 10 ms of sound. */
  cpu: number;
}

/** Runs the WebRTC canceller of the newest stock release, with its defaults and without a daemon. */
export function cancelWithStock({ played, recorded }: Scene): Cancelled {
  const release = releases.at(-1)!;
  const program = release.peerProgram(join(import.meta.dirname, '../native/stock-canceller.c'));
  const plugin = join(release.libraries, 'spa-0.2/aec/libspa-aec-webrtc.so');
  const frames = recorded[0].length;
  const args = [plugin, RATE, frames, recorded.length, played.length].map(String);
  const planes = [...recorded, ...played];
  const input = new Float32Array(planes.length * frames);
  planes.forEach((plane, i) => input.set(plane, i * frames));
  const bytes = execFileSync(...release.command(program, args), { input, maxBuffer: 1 << 30 });
  const answer = new Float32Array(new Uint8Array(bytes).buffer);
  return { cpu: answer[0], output: answer.subarray(1) };
}
