import type { Props } from '@pipewire-ts/protocol';
import { isTrue, wordsOf } from '../core/props.js';

/** What a stock daemon starts a port's name with. */
function prefixOf(node: Props, port: Props): string {
  const { 'media.class': mediaClass = '', 'node.device-port-name-prefix': own } = node;
  const [input, monitor] = [port['port.direction'] === 'in', isTrue(port['port.monitor'])];
  const among = (forInput: string, forOutput: string): string =>
    input ? forInput : monitor ? 'monitor' : forOutput;
  if (isTrue(node['node.network'])) return among('send', 'receive');
  if (mediaClass.includes('Duplex')) return input ? 'playback' : 'capture';
  if (mediaClass.includes('Virtual')) return input ? 'input' : 'capture';
  if (/Sink|Source/.test(mediaClass)) return among(own ?? 'playback', own ?? 'capture');
  return among('input', 'output');
}

/** The name, alias and path of a port whose client has given it none. */
export function usualNames(node: Props, port: Props): Props {
  const index = Number(port['port.id']);
  const channel = port['audio.channel'] === 'UNK' ? undefined : port['audio.channel'];
  const position = wordsOf(node['node.channel-names']).at(index) || (channel ?? `${index + 1}`);
  const prefix = prefixOf(node, port);
  const name = port['port.name'] ?? (prefix ? `${prefix}_${position}` : position);
  const nodeName = node['node.name'] ?? 'node';
  return {
    'port.name': name,
    'port.alias': `${node['node.nick'] ?? node['node.description'] ?? nodeName}:${name}`,
    'object.path': `${node['object.path'] ?? nodeName}:${prefix}_${index}`,
  };
}
