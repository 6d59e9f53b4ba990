// The lines that pw-cli and pw-mon have in common.
import type { LinkInfo, NodeInfo, Props } from '@pipewire-ts/client';
import type { Details } from './mirror.js';
import { fullType, text } from './text.js';

const quoted = (values: Record<string, string | null>): string[] =>
  Object.entries(values).map(([key, value]) => `\t${key}: "${text(value)}"`);

/** The fields that never change. */
export function identityLines({ type, info }: Details): string[] {
  switch (type) {
    case 'Core':
      return [
        `\tcookie: ${info.cookie}`,
        ...quoted({ 'user-name': info.userName, 'host-name': info.hostName }),
        ...quoted({ version: info.version, name: info.name }),
      ];
    case 'Module':
      return quoted({ name: info.name, filename: info.filename, args: info.args });
    case 'Factory':
      return [
        ...quoted({ name: info.name }),
        `\tobject-type: ${text(fullType(info.type))}/${info.version}`,
      ];
    case 'Port':
      return quoted({ direction: info.direction });
    case 'Link':
      return [
        `\toutput-node-id: ${info.outputNodeId}`,
        `\toutput-port-id: ${info.outputPortId}`,
        `\tinput-node-id: ${info.inputNodeId}`,
        `\tinput-port-id: ${info.inputPortId}`,
      ];
    default:
      return [];
  }
}

export function stateLine({ state, error }: NodeInfo | LinkInfo): string {
  return `\tstate: "${state}"${state === 'error' && error ? ` "${text(error)}"` : ''}`;
}

/** Each line with the field of the info that it shows. */
export function nodeLines(info: NodeInfo): [field: string, line: string][] {
  return [
    ['inputPorts', `\tinput ports: ${info.inputPorts}/${info.maxInputPorts}`],
    ['outputPorts', `\toutput ports: ${info.outputPorts}/${info.maxOutputPorts}`],
    ['state', stateLine(info)],
  ];
}

export function propLines(props: Props): string[] {
  return Object.entries(props).map(([key, value]) => `\t\t${text(key)} = "${text(value)}"`);
}

export const NONE = '\t\tnone';

export function propsBlock(props: Props, mark: (line: string) => string): string[] {
  const lines = propLines(props).map(mark);
  return [mark('\tproperties:'), ...(lines.length > 0 ? lines : [NONE])];
}
