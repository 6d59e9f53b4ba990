import { extname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CapturedFrame } from '@pipewire-ts/stream';
import { interruption } from '../interrupt.js';
import type { SourceFlags } from './flags.js';
import { PictureFile } from './picture-file.js';
import { withPictures, type Pictures } from './source.js';
import { Y4mEncoder } from './y4m.js';

export interface VideoFlags extends SourceFlags {
  framerate?: number;
  frameCount?: number;
}

const USUAL_RATE = 30;

/** A file with a frame for each tick of its rate, however seldom its source sends one. */
class SteadyVideo {
  #picture: Buffer;
  #written = 0;
  #writes = Promise.resolve();
  #stopped = false;

  private constructor(
    private readonly file: PictureFile,
    private readonly encoder: Y4mEncoder,
    first: Buffer,
    private readonly start: number,
    readonly period: number,
    private readonly limit: number,
  ) {
    this.#picture = first;
  }

  static async create(path: string, first: CapturedFrame, flags: VideoFlags): Promise<SteadyVideo> {
    const { framerate = first.info.framerate || USUAL_RATE, frameCount = Infinity } = flags;
    const encoder = new Y4mEncoder(first, framerate);
    const [picture, start, { header }] = [encoder.encode(first), first.timestamp, encoder];
    const file = await PictureFile.create(path, header);
    return new SteadyVideo(file, encoder, picture, start, 1000 / framerate, frameCount);
  }

  get done(): boolean {
    return this.#stopped || this.#written >= this.limit;
  }

  /** Repeats the present picture up to a time, and from there on shows `next`. */
  advance(time: number, next?: CapturedFrame): Promise<void> {
    const picture = next && this.encoder.encode(next);
    const count = Math.round((time - this.start) / this.period);
    return (this.#writes = this.#writes.then(async () => {
      for (; this.#written < count && !this.done; this.#written++)
        await this.file.write(this.#picture);
      this.#picture = picture ?? this.#picture;
    }));
  }

  /** Writes the last picture, but not all that a slow reader is behind with. */
  async close(): Promise<void> {
    this.#stopped = true;
    try {
      await this.#writes;
      if (this.#written < this.limit) await this.file.write(this.#picture);
    } finally {
      await this.file.close();
    }
  }
}

/** Fills the time in which a still screen sends nothing. */
async function repeatStills(video: SteadyVideo, pictures: Pictures): Promise<void> {
  try {
    for (; !video.done; await sleep(video.period))
      await video.advance(performance.now() - video.period);
  } finally {
    await pictures.close();
  }
}

export async function recordVideo(path: string, flags: VideoFlags): Promise<void> {
  if (!['', '.y4m'].includes(extname(path).toLowerCase()))
    throw new Error(
      `pwts writes raw Y4M video. For ${path}, use: pwts video - | ffmpeg -i - ${path}`,
    );
  if (path === '-' && process.stdout.isTTY)
    throw new Error('Video is not for a terminal. Name a file, or pipe it into ffmpeg.');
  // A camera that lacks the rate keeps its own, of which frames are left out or repeated.
  const framerate = { ideal: flags.framerate ?? USUAL_RATE };
  await withPictures(flags, { framerate }, async (pictures) => {
    interruption().addEventListener('abort', () => void pictures.close());
    let video: SteadyVideo | undefined;
    try {
      for await (const frame of pictures) {
        if (video) await video.advance(frame.timestamp, frame);
        else {
          video = await SteadyVideo.create(path, frame, flags);
          // A failed write also fails `close`.
          repeatStills(video, pictures).catch(() => {});
        }
      }
    } finally {
      await video?.close();
    }
    if (!video) throw new Error('The source has sent no picture.');
  });
}
