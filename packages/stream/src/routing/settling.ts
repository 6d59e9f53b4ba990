// When a stream that has just entered the graph counts as open.
import { setTimeout as sleep } from 'node:timers/promises';
import type { StreamNode } from '@pipewire-ts/engine';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { LifeCycle, Readiness } from '../host/life-cycle.js';
import { explainWait } from './diagnosis.js';
import { linkStates } from './link-states.js';
import type { Router } from './router.js';
import { isTrue, lookUpTarget } from './target.js';

/** How often to look at links that are about to run. */
const POLL_MS = 5;
/** How long a stream with `waitForLink: false` may be without its target before it says so. */
const PATIENCE_MS = 2000;

/** A stream is ready once its links run, or once it is clear that they have no reason to run. */
export function linkReadiness(life: LifeCycle<StreamNode>, router: Router): Readiness {
  const readiness: Required<Readiness> = {
    wait: () => settle(life, router),
    awaited: () =>
      router.route && needsLink(router)
        ? `a link to ${router.options.target ?? 'the default device'} to run`
        : 'the node to be set up and started',
    explain: () =>
      explainWait(life.core, {
        id: life.id,
        side: life.node.side,
        kind: router.media.kind,
        target: router.target,
        managed: router.route?.kind === 'managed',
      }),
  };
  if (router.options.waitForLink !== false) return readiness;
  life.once('opened', () => {
    const timer = setTimeout(
      () => void warnIfWaiting(life, router, readiness).catch(() => {}),
      PATIENCE_MS,
    );
    life.once('close', () => clearTimeout(timer));
  });
  return { ...readiness, wait: () => Promise.resolve() };
}

/** A stream that did not wait for its link must not stay silent without a word. */
async function warnIfWaiting(
  life: LifeCycle,
  router: Router,
  readiness: Required<Readiness>,
): Promise<void> {
  if (!router.route) return;
  const missing = missingTarget(life, router);
  const isContent = (): boolean => !missing && router.links.length > 0;
  if (isContent()) return;
  const cause = missing
    ? `There is no ${router.media.kind.name} target ${JSON.stringify(missing)}.`
    : await readiness.explain();
  // The link may have come while the cause was looked for.
  if (isContent()) return;
  const state = router.peer
    ? `is linked to ${JSON.stringify(router.peer.name)} for now`
    : 'has no link yet';
  const message = `The stream ${JSON.stringify(router.props['node.name'])} ${state}. ${cause}`;
  if (!life.closed) life.notify('error', new PipeWireError('ERR_NOT_FOUND', message.trim()));
}

/** The target that the stream's props name, if no node has that name, serial or id. */
function missingTarget({ core }: LifeCycle, { props, media }: Router): string | undefined {
  // Older configurations use `node.target`, where -1 stands for the default device.
  const asked = props['target.object'] ?? props['node.target'];
  if (!asked || asked === '-1') return undefined;
  const exists = [asked, Number(asked)].some((target) => lookUpTarget(core, media.kind, target));
  return exists ? undefined : asked;
}

/** A mix of applications opens without a link, as the applications may start later. */
const needsLink = ({ media }: Router): boolean => !media.players;

async function settle(life: LifeCycle<StreamNode>, router: Router): Promise<void> {
  const { node } = life;
  const { route } = router;
  if (!route) return;
  // A restricted client may not see its links, and links to a paused peer do not negotiate.
  const isLinked = (): boolean =>
    node.ports[node.side].some(({ format }) => format) || router.links.length > 0;
  if (needsLink(router)) await life.untilRegistered(isLinked);
  if (route.kind === 'own') await route.sync();
  else if (await route.overruleSavedTarget()) await life.untilRegistered(() => !router.astray);
  if (await standsStill(life, router)) return;
  // The node can start while the daemon is still making the links of its other channels.
  await life.until(() => node.flowing);
  router.hasRun = true;
  await life.core.sync();
  if (needsLink(router)) await life.until(() => node.flowing && node.fullyLinked);
}

/**
 * Whether the stream is rightly idle: it is passive or records a paused player, and none of its
 * links is about to run.
 */
async function standsStill(life: LifeCycle, router: Router): Promise<boolean> {
  const passive = (router.props['node.passive'] ?? 'false') !== 'false';
  const copies = router.peerNode?.props['media.class'] === 'Stream/Output/Audio';
  if (!passive && !copies && needsLink(router)) return false;
  for (; ; await sleep(POLL_MS)) {
    await life.published();
    const states = await linkStates(life.core, router.links);
    const live = states.filter(({ peer }) => peer.state === 'running');
    if (live.every(({ link }) => link.state === 'active'))
      return live.length === 0 && !isTrue(router.props['node.always-process']);
  }
}
