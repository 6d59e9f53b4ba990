import { spaEnums } from '@pipewire-ts/spa-pod';
import { colorChosen, type ColorFlags } from '../color-flags.js';
import { MANAGER, untilInterrupted, withCore, type RemoteFlags } from '../with-core.js';
import { identityLines, nodeLines, NONE, propsBlock, stateLine } from './info-text.js';
import { mirror, type Report } from './mirror.js';
import { compactLines } from './pod-text.js';
import { paramName } from './spa-names.js';
import { fullType, permissionLetters, printLines, text } from './text.js';

export interface MonFlags extends RemoteFlags, ColorFlags {
  hideProps?: boolean;
  hideParams?: boolean;
  printSeparator?: boolean;
}

function marked(line: string, changed: boolean, flags: MonFlags): string {
  if (!changed) return ` ${line}`;
  return colorChosen(flags) ? `\x1b[31m*${line}\x1b[0m` : `*${line}`;
}

function eventLines(report: Report, flags: MonFlags): string[] {
  const { global, first, type, info } = report;
  const mark = (field: string, line: string): string =>
    marked(line, !first && report.changed(field), flags);
  const lines = [
    first ? 'added:' : 'changed:',
    `\tid: ${global.id}`,
    `\tpermissions: ${permissionLetters(global.permissions)}`,
    `\ttype: ${text(fullType(global.type))} (version ${global.version})`,
  ];
  if (!info || type === 'Core')
    return [...lines, ...propsBlock(global.props, (line) => ` ${line}`)];

  lines.push(...identityLines(report));
  if ('params' in info && !flags.hideParams) {
    lines.push(mark('params', '\tparams:'));
    for (const { name } of info.params) {
      const id = spaEnums.param.toId(name);
      const title = marked(
        `\t  id:${id} (${text(paramName(id) ?? null)})`,
        report.changedParams.has(name),
        flags,
      );
      for (const pod of report.params.get(name) ?? [])
        lines.push([title, ...compactLines(pod, 10)].join('\n'));
    }
  }
  if (type === 'Node') lines.push(...nodeLines(info).map(([field, line]) => mark(field, line)));
  if (flags.hideProps) return lines;
  if (type === 'Link') {
    lines.push(mark('state', stateLine(info)), mark('format', '\tformat:'));
    lines.push(...(info.formatPod ? compactLines(info.formatPod, 2) : [NONE]));
  }
  return [...lines, ...propsBlock(info.props, (line) => mark('props', line))];
}

export async function mon(flags: MonFlags): Promise<void> {
  const print = (lines: string[]): void =>
    printLines(flags.printSeparator ? [...lines, ''] : lines);
  await withCore(
    flags,
    (core) => {
      const printCore = (): void =>
        print([
          `\ttype: ${fullType('Core')}`,
          ...identityLines({ type: 'Core', info: core.info }),
          ...(flags.hideProps
            ? []
            : propsBlock(core.info.props, (line) => marked(line, true, flags))),
        ]);
      printCore();
      core.on('info', printCore);
      const listed = mirror(core, {
        params: !flags.hideParams,
        follow: true,
        reported(reports) {
          for (const report of reports)
            if (report.first || (report.info && report.type !== 'Core'))
              print(eventLines(report, flags));
        },
        removed: ({ global }) => print(['removed:', `\tid: ${global.id}`]),
      });
      return untilInterrupted(core, listed);
    },
    MANAGER,
  );
}
