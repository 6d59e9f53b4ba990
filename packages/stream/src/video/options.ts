import type { Core, PropsInit } from '@pipewire-ts/client';
import { invalidArgument, liveSession } from '@pipewire-ts/client/internal';
import type { VideoPortOptions } from '@pipewire-ts/engine';
import type { DmaBufSupport, VideoFormatChoice } from '@pipewire-ts/spa-node';
import { toOffers } from '@pipewire-ts/spa-node/internal';
import type { Direction } from '@pipewire-ts/spa-pod';
import { checkInteger, checkNodeOptions } from '../host/node-options.js';
import type { TargetOptions } from '../routing/target-options.js';

/** The options of every video stream. Nothing converts video: the two ends need a common format. */
export interface VideoOptions extends TargetOptions, VideoFormatChoice {
  /** Several choices in the order of preference, in place of `format`, `width` and the rest. */
  formats?: readonly VideoFormatChoice[];
  /** How many buffers to ask for, from 2 to 64; 8 by default. The daemon usually allows at most 16. */
  buffers?: number;
  /**
   * The result of `dmaBufSupport` from `@pipewire-ts/drm`. Without this option, frames are in
   * shared memory.
   */
  dmaBuf?: DmaBufSupport;
}

/**
 * Checks options as opening a video stream would, for a program that has to ask the user first.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option.
 */
export function checkVideoOptions(options: VideoOptions): void {
  checkNodeOptions(options);
  const { formats = [options], buffers = 2, dmaBuf } = options;
  checkInteger('buffers', buffers, 2, 64);
  if (dmaBuf !== undefined && typeof dmaBuf?.attach !== 'function')
    throw invalidArgument('dmaBuf', 'a result of dmaBufSupport()', dmaBuf);
  toOffers(formats);
}

/** Checks the options and fills in the defaults. */
export function portOptions(
  core: Core,
  options: VideoOptions,
  direction: Direction,
  allocates = false,
): VideoPortOptions {
  liveSession(core);
  checkVideoOptions(options);
  const { formats = [options], buffers = 8, dmaBuf } = options;
  return { offers: toOffers(formats, direction), buffers, allocates, dmaBuf };
}

/** What a video source needs for browsers and the Camera portal to list it. */
export function cameraProps(description: string): PropsInit {
  return { 'media.class': 'Video/Source', 'media.role': 'Camera', 'node.description': description };
}
