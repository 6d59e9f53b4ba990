import type { Core } from './core.js';
import { withDeadline, type WaitOptions } from './deadline.js';

const LONGEST_WAIT_MS = 5000;

/**
 * The Camera portal hands out its socket before the session manager has let it see any camera. This
 * waits for that, but goes on without it, as a session manager may never act.
 */
export async function awaitCameraGrant(core: Core, limits: WaitOptions): Promise<void> {
  const { registry, client, session } = core;
  if (!client.info?.props['pipewire.access.portal.media_roles']?.includes('Camera')) return;
  // The connection's own client comes into view even if there is no camera.
  const isGranted = (): boolean =>
    [...registry.globals.values()].some(({ id, type }) => id === client.info.id || type === 'Node');
  const timeout = Math.min(limits.timeout ?? Infinity, LONGEST_WAIT_MS);
  let check!: () => void;
  const granted = new Promise<void>((resolve) => {
    check = () => void ((session.endReason ?? isGranted()) && resolve());
  });
  registry.on('add', check).on('remove', check);
  try {
    check();
    // The session manager grants all cameras in one go, of which the first may have come alone.
    await withDeadline({ ...limits, timeout }, String, () => granted.then(() => session.sync()));
  } catch (error) {
    if (limits.signal?.aborted) throw error;
  } finally {
    registry.off('add', check).off('remove', check);
  }
}
