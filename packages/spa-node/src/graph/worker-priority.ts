// Gets plugins' workers their priority from RealtimeKit, which allows a user 25 requests in 20 s.
import { ordinaryPatrol, type Loop } from '@pipewire-ts/native-core/internal';
import { requestRealtime, type ServiceAnswer } from './realtime-kit.js';

/** So many workers in each period get a priority of their own, which tools such as `ps` can see. */
const OWN_REQUESTS = { most: 4, periodMs: 20_000 };
let recentRequests = 0;
let patrolRequest: Promise<unknown> | undefined;

/** A worker's thread cannot be kept for the next plugin, so in a burst it borrows from one that can. */
async function requestOrBorrow(loop: Loop, threadId: number): Promise<ServiceAnswer> {
  const lender = recentRequests < OWN_REQUESTS.most ? undefined : loop.borrowPriority();
  if (lender !== undefined) return loop.realtime() ? 'granted' : requestRealtime(lender);
  const answer = await requestRealtime(threadId);
  if (answer === 'granted') {
    recentRequests++;
    setTimeout(() => recentRequests--, OWN_REQUESTS.periodMs).unref();
  }
  return answer;
}

/** Also sees to the priority of the thread that guards the workers. Never rejects. */
export async function prioritiseWorker(loop: Loop, threadId: number): Promise<ServiceAnswer> {
  const answer = await requestOrBorrow(loop, threadId);
  const patrol = answer === 'granted' && ordinaryPatrol();
  if (patrol)
    await (patrolRequest ??= requestRealtime(patrol).finally(() => (patrolRequest = undefined)));
  return answer;
}
