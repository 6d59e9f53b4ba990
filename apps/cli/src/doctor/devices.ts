import { accessSync, constants, existsSync, readdirSync } from 'node:fs';
import type { Graph, GraphDevice } from '@pipewire-ts/client';
import type { Finding } from './finding.js';

const SOUND = '/dev/snd';

function mayUse(path: string): boolean {
  try {
    accessSync(path, constants.R_OK | constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function explainNoDevices(): Finding {
  const warning = (detail: string, ...remedy: string[]): Finding => ({
    subject: 'devices',
    verdict: 'warn',
    detail,
    remedy,
  });
  const files = existsSync(SOUND) ? readdirSync(SOUND) : [];
  const cards = files.filter((name) => name.startsWith('controlC'));
  if (cards.length === 0)
    return warning(
      `none, and ${SOUND} has no sound card`,
      'Plug one in, or look for missing drivers and firmware: journalctl -k -g "snd|sof"',
    );
  if (!cards.some((name) => mayUse(`${SOUND}/${name}`)))
    return warning(
      `none, and this user may not open the sound cards in ${SOUND}`,
      'Log in at the machine itself, or join the group audio: sudo usermod -aG audio USER',
    );
  return warning(
    `none, though ${SOUND} has a sound card`,
    'The session manager finds cards through udev. See why not: journalctl --user -u wireplumber',
  );
}

function checkDevice({ id, description, activeProfile }: GraphDevice): Finding {
  const subject = 'device';
  if (activeProfile?.name !== 'off') return { subject, verdict: 'ok', detail: description };
  return {
    subject,
    verdict: 'warn',
    detail: `${description} is switched off`,
    remedy: [`Choose a profile in the sound settings, or: wpctl set-profile ${id} 1`],
  };
}

function checkDefault(graph: Graph, kind: 'sink' | 'source'): Finding {
  const subject = kind === 'sink' ? 'output' : 'input';
  const warning = (detail: string, remedy: string): Finding => ({
    subject,
    verdict: 'warn',
    detail,
    remedy: [remedy],
  });
  const node = graph.getDefault(kind);
  const connect = `Connect a device, or choose a ${kind} from wpctl status: wpctl set-default ID`;
  if (!node) {
    const detail = `there is no default ${kind}`;
    return { subject, verdict: kind === 'sink' ? 'fail' : 'warn', detail, remedy: [connect] };
  }
  const { id, name, description } = node;
  if (name === 'auto_null') return warning(`${description} is a stand-in for a device`, connect);
  if (kind === 'source' && node.mediaClass === 'Audio/Sink')
    return warning(`there is only the monitor of ${description}`, connect);
  if (node.muted) return warning(`${description} is muted`, `Unmute it: wpctl set-mute ${id} 0`);
  if (node.volume === 0)
    return warning(`${description} is at volume 0`, `Turn it up: wpctl set-volume ${id} 50%`);
  return { subject, verdict: 'ok', detail: description };
}

export function checkDevices(graph: Graph): Finding[] {
  return [
    ...(graph.devices.size > 0
      ? [...graph.devices.values()].map(checkDevice)
      : [explainNoDevices()]),
    checkDefault(graph, 'sink'),
    checkDefault(graph, 'source'),
  ];
}
