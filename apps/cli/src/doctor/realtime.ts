import { readdirSync, readFileSync } from 'node:fs';
import type { Core } from '@pipewire-ts/client';
import { probeRealtime } from '@pipewire-ts/spa-node';
import type { Finding } from './finding.js';

const RAISE_LIMIT =
  "Or put 'USER - rtprio 95' into /etc/security/limits.d/pipewire.conf, and log in again.";
/** No thread becomes realtime under a time limit of less than eight scheduler ticks, of 10 ms at most. */
const SAFE_TIME_LIMIT_MS = 80;
/** The index of `rt_priority` among the fields that follow the name in a thread's `stat`. */
const PRIORITY_FIELD = 37;

/** A file of /proc, or nothing if it is hidden or its process has gone. */
function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}

/** The soft limit of that name in /proc. */
function limitOf(name: string): string {
  return new RegExp(`^Max ${name} +(\\w+)`, 'm').exec(readProc('self/limits'))?.[1] ?? 'unknown';
}

export async function checkRealtime(): Promise<Finding> {
  const subject = 'realtime';
  const timeLimitMs = Number(limitOf('realtime timeout')) / 1000;
  const outcome = await probeRealtime();
  const limits = `the rtprio limit is ${limitOf('realtime priority')}`;
  if (outcome === 'direct')
    return { subject, verdict: 'ok', detail: `granted by the kernel; ${limits}` };
  if (outcome === 'granted')
    return { subject, verdict: 'ok', detail: `granted by RealtimeKit; ${limits}` };
  if (timeLimitMs < SAFE_TIME_LIMIT_MS) {
    return {
      subject,
      verdict: 'warn',
      detail: `sound may drop out under load: the rttime limit is ${timeLimitMs} ms, and realtime priority needs up to ${SAFE_TIME_LIMIT_MS} ms`,
      remedy: [
        'Raise it where this program is started, such as with LimitRTTIME=200ms in a systemd unit.',
        'Then run this check again.',
      ],
    };
  }
  const [state, remedy] =
    outcome === 'refused'
      ? ['refuses', 'It serves only local logins, and says why in: journalctl -u rtkit-daemon']
      : ['does not answer', 'Install the package rtkit, and: systemctl enable --now rtkit-daemon'];
  return {
    subject,
    verdict: 'warn',
    detail: `sound may drop out under load: ${limits}, and RealtimeKit ${state}`,
    remedy: [remedy, RAISE_LIMIT],
  };
}

function dataThreadPriorities(pid: number): number[] {
  try {
    return readdirSync(`/proc/${pid}/task`).flatMap((thread) => {
      const fields = /\((?:(?:pw-)?data-loop.*|pwts-data)\) (.*)/.exec(
        readProc(`${pid}/task/${thread}/stat`),
      );
      return fields ? [Number(fields[1].split(' ')[PRIORITY_FIELD])] : [];
    });
  } catch {
    return [];
  }
}

/** Finds nothing in a container that hides the daemon, or if that does not tell its process id. */
export function checkDaemonPriority({ info }: Core): Finding[] {
  const subject = 'daemon priority';
  const priorities = dataThreadPriorities(Number(info.props['application.process.id']));
  if (priorities.length === 0) return [];
  const lowest = Math.min(...priorities);
  if (lowest > 0) return [{ subject, verdict: 'ok', detail: `realtime, at ${lowest}` }];
  return [
    {
      subject,
      verdict: 'warn',
      detail: "sound may drop out under load: the daemon's data thread is not realtime",
      remedy: [
        'Make sure that realtime is granted, and that pipewire.conf loads libpipewire-module-rt.',
        'Then: systemctl --user restart pipewire',
      ],
    },
  ];
}
