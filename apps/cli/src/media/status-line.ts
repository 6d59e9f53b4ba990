import { writeSync } from 'node:fs';
import type { PcmEncoding, PcmFormat } from '@pipewire-ts/files';
import { createConverter, type Converter, type SampleArrays } from '@pipewire-ts/stream';
import { report, wantsColor } from '../report.js';

const REFRESH_MS = 100;
const FLOOR_DB = -60;
const METER_COLUMNS = 20;
const [RED, GREEN, YELLOW] = [31, 32, 33];
const ERASE_LINE = '\r\x1b[K';

/** In seconds. */
export interface Progress {
  elapsed: number;
  total?: number;
}

function clock(seconds: number): string {
  const whole = Math.max(0, Math.floor(seconds));
  const [minutes, rest] = [Math.floor(whole / 60) % 60, String(whole % 60).padStart(2, '0')];
  if (whole < 3600) return `${minutes}:${rest}`;
  return `${Math.floor(whole / 3600)}:${String(minutes).padStart(2, '0')}:${rest}`;
}

function bar(fraction: number, columns: number, [full, empty]: string): string {
  const filled = Math.round(Math.min(1, Math.max(0, fraction)) * columns);
  return full.repeat(filled) + empty.repeat(columns - filled);
}

/** Passes over NaN. */
function peakOf(samples: Float32Array): number {
  let peak = 0;
  for (let i = 0; i < samples.length; i++) {
    const size = Math.abs(samples[i]);
    if (size > peak) peak = size;
  }
  return peak;
}

/** Whether a status line shows. */
export const isTerminal = (): boolean => process.stderr.isTTY && process.env.TERM !== 'dumb';

/** Prints a message above the status line, if one is showing. */
export function reportAboveStatus(message: string): void {
  if (isTerminal()) process.stderr.write(ERASE_LINE);
  report(message);
}

/** The time, a progress bar and a level meter, on stderr if that is a terminal. */
export class StatusLine {
  readonly #timer?: NodeJS.Timeout;
  /** The peaks that are not shown yet, each with the time at which it starts. */
  readonly #peaks: { start: number; peak: number }[] = [];
  #toFloats?: Converter<PcmEncoding, 'F32'>;
  readonly #inColor = wantsColor(process.stderr);
  #peak = 0;
  #seconds = 0;

  /** Without a `format`, there is no meter. */
  constructor(
    private readonly progress: () => Progress,
    private readonly format?: PcmFormat,
  ) {
    if (isTerminal()) this.#timer = setInterval(() => this.#draw(), REFRESH_MS).unref();
  }

  /** Takes the next samples, whose level shows when their time has come. */
  meter(samples: SampleArrays[PcmEncoding]): void {
    if (!this.#timer || !this.format) return;
    const { format, rate, channels } = this.format;
    const floats =
      samples instanceof Float32Array
        ? samples
        : (this.#toFloats ??= createConverter({
            from: { format, rate, channels },
            to: { format: 'F32', rate, channels },
          })).convert(samples);
    const step = Math.ceil((rate * REFRESH_MS) / 2000) * channels;
    for (let at = 0; at < floats.length; at += step) {
      const part = floats.subarray(at, at + step);
      this.#peaks.push({ start: this.#seconds, peak: peakOf(part) });
      this.#seconds += part.length / channels / rate;
    }
  }

  /** Leaves the last state on the screen. */
  close(): void {
    if (!this.#timer) return;
    clearInterval(this.#timer);
    this.#draw();
    process.stderr.write('\n');
  }

  #draw(): void {
    const { elapsed, total } = this.progress();
    const time = total ? `${clock(Math.min(elapsed, total))} / ${clock(total)}` : clock(elapsed);
    // A line that wraps could not be drawn over.
    let room = (process.stderr.columns || 80) - 1 - time.length;
    const level = this.format && this.#level(elapsed);
    const meter = level && level.text.length < room ? level : undefined;
    if (meter) room -= meter.text.length + 1;
    const parts = [room < 0 ? '' : time];
    if (total && room > 5) parts.push(bar(elapsed / total, room - 1, '━─'));
    if (meter) parts.push(this.#inColor ? `\x1b[${meter.color}m${meter.text}\x1b[39m` : meter.text);
    try {
      // `process.stderr.write` is as synchronous on a terminal, but costs several times as much.
      writeSync(process.stderr.fd, ERASE_LINE + parts.join(' '));
    } catch {
      // A terminal that is full or gone must not end the sound.
    }
  }

  #level(elapsed: number): { text: string; color: number } {
    for (let most = 0; this.#peaks[0]?.start <= elapsed;)
      this.#peak = most = Math.max(most, this.#peaks.shift()!.peak);
    const decibels = Math.min(99, Math.round(20 * Math.log10(this.#peak)));
    const figure = decibels < -99 ? '-∞' : String(decibels);
    return {
      text: `${bar(1 - decibels / FLOOR_DB, METER_COLUMNS, '█·')} ${figure.padStart(3)} dB`,
      color: decibels >= 0 ? RED : decibels >= -6 ? YELLOW : GREEN,
    };
  }
}
