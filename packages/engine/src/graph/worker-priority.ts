// Gets plugins' workers their priority from RealtimeKit, which allows a user 25 requests in 20 s.
import { countWorkerInBurst, ordinaryPatrol, type Loop } from '@pipewire-ts/native-core/internal';
import {
  petitionService,
  requestRealtime,
  type ServiceAnswer,
} from '@pipewire-ts/spa-node/internal';

/**
 * This many workers in a burst get a priority directly, which `ps` can see. Later ones borrow a
 * priority.
 */
const OWN_REQUESTS = 4;
const BURST_GAP_MS = 20_000;
/**
 * Workers stay below the patrol, the thread that guards them, or they could keep it off the only
 * core.
 */
const BELOW_PATROL = 1;
let patrolRequest: Promise<ServiceAnswer> | undefined;

async function prioritisePatrol(): Promise<void> {
  const patrol = ordinaryPatrol();
  if (!patrol) return;
  patrolRequest ??= requestRealtime(patrol).finally(() => (patrolRequest = undefined));
  if ((await patrolRequest) !== 'granted') throw new Error('The patrol has no realtime priority.');
}

/**
 * Gets a worker its priority. The patrol gets one first, as no worker is safe without it. Never
 * rejects.
 */
export function prioritiseWorker(loop: Loop, threadId: number): Promise<ServiceAnswer> {
  return petitionService(threadId, async (grant) => {
    await prioritisePatrol();
    // A worker's thread cannot be kept for the next plugin, so it may borrow from a thread that is
    // kept.
    const borrows = countWorkerInBurst(BURST_GAP_MS) > OWN_REQUESTS;
    const lender = borrows ? loop.borrowPriority() : undefined;
    if (!loop.realtime()) await grant(lender ?? threadId, BELOW_PATROL);
  });
}
