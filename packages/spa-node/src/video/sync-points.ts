// Explicit sync: the points in a buffer's SyncTimeline meta, and what each end does with them.
import { META_TYPES } from '@pipewire-ts/spa-pod/internal';
import { RELEASE_FEATURE } from './buffer-params.js';
import type { DmaBufAttachment } from './dma-buf-support.js';
import type { FrameBuffer } from './frame-buffer.js';
import type { FenceOptions, Frame, SyncPoint } from './frame.js';

const [FLAGS, ACQUIRE, RELEASE] = [0, 8, 16];
const UNSCHEDULED_RELEASE = 1;
const FEATURE_META = (META_TYPES.SyncTimeline << 16) | RELEASE_FEATURE;

function pointsOf(buffer: FrameBuffer): Frame['sync'] {
  const [meta, timelines] = [buffer.meta('SyncTimeline'), buffer.attachment?.timelines];
  if (!meta || !timelines) return undefined;
  return {
    acquire: { timeline: timelines.acquire, point: meta.getBigUint64(ACQUIRE, true) },
    release: { timeline: timelines.release, point: meta.getBigUint64(RELEASE, true) },
  };
}

/** For a producer: gives a buffer's next frame a point on both of its timelines. */
export function announcePoints(buffer: FrameBuffer, point: bigint): Frame['sync'] {
  const meta = buffer.meta('SyncTimeline');
  meta?.setUint32(FLAGS, UNSCHEDULED_RELEASE, true);
  meta?.setBigUint64(ACQUIRE, point, true);
  meta?.setBigUint64(RELEASE, point, true);
  return pointsOf(buffer);
}

/** For a consumer: reads a frame's points, and promises to signal its release point. */
export function acceptPoints(buffer: FrameBuffer): Frame['sync'] {
  const sync = pointsOf(buffer);
  const meta = sync && buffer.meta('SyncTimeline');
  meta?.setUint8(FLAGS, meta.getUint8(FLAGS) & ~UNSCHEDULED_RELEASE);
  return sync;
}

/** Ends the CPU's use of a buffer, and signals `done` as `fence` says. */
export function finishAccess(
  buffer: FrameBuffer,
  done: SyncPoint | undefined,
  fence: FenceOptions['fence'],
): void {
  buffer.attachment?.endAccess();
  if (typeof fence === 'number') done?.timeline.importSyncFile(done.point, fence);
  else if (fence !== 'manual') done?.timeline.signal(done.point);
}

/**
 * Whether all devices have finished with a buffer. `release` is the point of the buffer's last
 * frame.
 */
export function isReleased(buffer: FrameBuffer, release: SyncPoint | undefined): boolean {
  if (!release) return buffer.attachment?.idle() ?? true;
  const promises = buffer.layout.metas.some(({ type }) => type === FEATURE_META);
  const flags = buffer.meta('SyncTimeline')!.getUint32(FLAGS, true);
  if (promises && flags & UNSCHEDULED_RELEASE) return true;
  return release.timeline.isSignalled(release.point);
}

/** Whether the producer has finished drawing a frame. */
export function isDrawn(sync: Frame['sync'], attachment: DmaBufAttachment): boolean {
  return sync ? sync.acquire.timeline.isSignalled(sync.acquire.point) : attachment.idle();
}

/** Resolves once the frame is drawn. Returns undefined if it is drawn already. */
export function whenDrawn(
  sync: Frame['sync'],
  attachment: DmaBufAttachment,
  signal?: AbortSignal,
): Promise<void> | undefined {
  if (isDrawn(sync, attachment)) return undefined;
  if (!sync) return attachment.whenIdle(signal);
  return sync.acquire.timeline.wait(sync.acquire.point, { signal });
}
