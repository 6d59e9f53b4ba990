// The commands that look at objects.
import type { Core, Global } from '@pipewire-ts/client';
import { spaEnums } from '@pipewire-ts/spa-pod';
import {
  identityLines,
  nodeLines,
  NONE,
  propLines,
  propsBlock,
  stateLine,
} from '../graph/info-text.js';
import { matcher } from '../graph/lookup.js';
import { mirror, type Report } from '../graph/mirror.js';
import { podLines } from '../graph/pod-text.js';
import { paramName } from '../graph/spa-names.js';
import { fullType, permissionLetters, printLines, text } from '../graph/text.js';
import type { Workspace } from './workspace.js';

const typeOf = ({ type, version }: Global): string => `${text(fullType(type))}/${version}`;

function globalLines(global: Global, prefix = ''): string[] {
  return [
    `${prefix}\tid ${global.id}, type ${typeOf(global)}`,
    ...propLines(global.props).map((line) => ` ${line}`),
  ];
}

export function listObjects(workspace: Workspace, [pattern]: string[]): void {
  const globals = workspace.globals();
  printLines(
    (pattern ? globals.filter(matcher(pattern)) : globals).flatMap((global) => globalLines(global)),
  );
}

export function monitorGlobals(remoteId: number, core: Core): void {
  core.registry.on('add', (global) =>
    printLines(globalLines(global, `remote ${remoteId} added global: `)),
  );
  core.registry.on('remove', (global) =>
    // The registry also empties when the connection ends, which is known only afterwards.
    queueMicrotask(
      () => core.closed || printLines(globalLines(global, `remote ${remoteId} removed global: `)),
    ),
  );
}

/** All of a first report, and what has changed of a later one. */
function infoLines(report: Report): string[] {
  const { global, type, info } = report;
  const lines = [
    `\tid: ${global.id}`,
    `\tpermissions: ${permissionLetters(global.permissions)}`,
    `\ttype: ${typeOf(global)}`,
    ...identityLines(report),
  ];
  if (!info) return lines;
  const add = (field: string, line: string, ...more: string[]): unknown =>
    report.changed(field) && lines.push(`*${line}`, ...more);
  if (type === 'Node') nodeLines(info).forEach(([field, line]) => add(field, line));
  if (type === 'Link') {
    add('state', stateLine(info));
    add('format', '\tformat:', ...(info.formatPod ? podLines(info.formatPod, 2) : [NONE]));
  }
  if (report.changed('props')) lines.push(...propsBlock(info.props, (line) => `*${line}`));
  if ('params' in info) {
    const params = info.params.map(({ name, readable, writable }) => {
      const id = spaEnums.param.toId(name);
      const access = `${readable ? 'r' : '-'}${writable ? 'w' : '-'}`;
      return `${report.changedParams.has(name) ? '*' : ' '}\t  ${id} (${text(paramName(id) ?? null)}) ${access}`;
    });
    add('params', `\tparams: (${params.length})`, ...(params.length > 0 ? params : [NONE]));
  }
  return lines;
}

export async function showInfo(workspace: Workspace, [word]: string[]): Promise<void> {
  const one = word === 'all' ? undefined : workspace.find(word);
  const batch: Report[] = [];
  await mirror(workspace.core, {
    select: (global) => global === (one ?? global),
    params: false,
    follow: workspace.mode.monitor,
    reported(reports, more) {
      batch.push(...reports);
      if (!more)
        printLines(
          batch
            .splice(0)
            .sort((a, b) => a.global.id - b.global.id)
            .flatMap(infoLines),
        );
    },
  });
}
