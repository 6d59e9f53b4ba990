import { styleText } from 'node:util';
import { openGraph, type Core, type PipeWireError } from '@pipewire-ts/client';
import { plain, report, wantsColor } from '../report.js';
import { withCore, type RemoteFlags } from '../with-core.js';
import { checkDaemon, checkSessionManager, explainNoDaemon } from './daemon.js';
import { checkDevices } from './devices.js';
import type { Finding } from './finding.js';
import { checkDaemonPriority, checkRealtime } from './realtime.js';

const COLORS = { ok: 'green', warn: 'yellow', fail: 'red' } as const;
const VERDICT_WIDTH = 6;
const SUBJECT_WIDTH = 17;

export async function doctor(flags: RemoteFlags): Promise<void> {
  const findings: Finding[] = [];
  const examine = async (core: Core): Promise<void> => {
    const graph = await openGraph(core);
    findings.push(checkDaemon(core), checkSessionManager(graph));
    findings.push(...checkDevices(graph), ...checkDaemonPriority(core));
  };
  await withCore(flags, examine).catch((error: PipeWireError) =>
    findings.push(explainNoDaemon(error)),
  );
  findings.push(await checkRealtime());

  process.stdout.write(findings.map(describe).join(''));
  const failed = findings.filter(({ verdict }) => verdict === 'fail');
  if (failed.length === 0) return;
  report(`Failed: ${failed.map(({ subject }) => subject).join(', ')}.`);
  process.exitCode = 1;
}

function describe(finding: Finding): string {
  const { verdict, subject, detail } = finding;
  const word = verdict.padEnd(VERDICT_WIDTH);
  const mark = wantsColor() ? styleText(COLORS[verdict], word) : word;
  const lines = [detail, ...(verdict === 'ok' ? [] : finding.remedy)].map(plain);
  const indent = ' '.repeat(VERDICT_WIDTH + SUBJECT_WIDTH);
  return `${mark}${subject.padEnd(SUBJECT_WIDTH)}${lines.join(`\n${indent}`)}\n`;
}
