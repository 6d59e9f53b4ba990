import type { Global, MetadataEntry, ParamInfo, Props } from '@pipewire-ts/client';
import { parseSpaJson, type SpaJson } from '@pipewire-ts/spa-pod';
import { colorChosen, type ColorFlags } from '../color-flags.js';
import { MANAGER, untilInterrupted, withCore, type RemoteFlags } from '../with-core.js';
import { JsonWriter, type JsonStyle } from './json-writer.js';
import { mirror, type Report } from './mirror.js';
import { answered } from './patience.js';
import { writePod } from './pod-json.js';
import { fullType, hex32, permissionLetters } from './text.js';

export interface DumpFlags extends RemoteFlags, ColorFlags {
  monitor?: boolean;
  raw?: boolean;
  indent: number;
  spa?: boolean;
}

function writeWords(out: JsonWriter, words: string[]): void {
  out.container('[]', () => words.forEach((word) => out.string(word)), true);
}

function writeProps(out: JsonWriter, props: Props): void {
  out.key('props').container('{}', () => {
    for (const key of Object.keys(props).sort()) out.key(key).guess(props[key]);
  });
}

function writeParams(out: JsonWriter, infos: ParamInfo[], { params }: Report): void {
  out.key('params').container('{}', () => {
    for (const { name, readable } of infos) {
      out.key(typeof name === 'string' ? name : `id-${hex32(name)}`);
      out.container('[]', () => params.get(name)?.forEach((pod) => writePod(out, pod)), !readable);
    }
  });
}

const CHANGE_FIELDS: Partial<Record<string, string>> = {
  'input-ports': 'inputPorts',
  'output-ports': 'outputPorts',
};

function writeInfo(out: JsonWriter, report: Report): void {
  const fields = (values: Record<string, string | number | null>): void => {
    for (const [key, value] of Object.entries(values))
      out.key(key).guess(value === null ? null : String(value));
  };
  const changes = (...names: string[]): void =>
    writeWords(
      out.key('change-mask'),
      names.filter((name) => report.changed(CHANGE_FIELDS[name] ?? name)),
    );
  const { type, info } = report;
  switch (type) {
    case 'Core':
      fields({ cookie: info.cookie, 'user-name': info.userName, 'host-name': info.hostName });
      fields({ version: info.version, name: info.name });
      break;
    case 'Module':
      fields({ name: info.name, filename: info.filename, args: info.args });
      break;
    case 'Factory':
      fields({ name: info.name, type: fullType(info.type), version: info.version });
      break;
    case 'Port':
      fields({ direction: info.direction });
      break;
    case 'Node':
      fields({ 'max-input-ports': info.maxInputPorts, 'max-output-ports': info.maxOutputPorts });
      changes('input-ports', 'output-ports', 'state', 'props', 'params');
      fields({ 'n-input-ports': info.inputPorts, 'n-output-ports': info.outputPorts });
      fields({ state: info.state, error: info.error });
      break;
    case 'Link':
      fields({ 'output-node-id': info.outputNodeId, 'output-port-id': info.outputPortId });
      fields({ 'input-node-id': info.inputNodeId, 'input-port-id': info.inputPortId });
      changes('state', 'format', 'props');
      fields({ state: info.state, error: info.error });
      writePod(out.key('format'), info.formatPod);
  }
  const params = info && 'params' in info ? info.params : undefined;
  if (type !== 'Node' && type !== 'Link') changes('props', ...(params ? ['params'] : []));
  writeProps(out, info!.props);
  if (params) writeParams(out, params, report);
}

function writeJson(out: JsonWriter, value: SpaJson): void {
  if (typeof value === 'string') out.string(value);
  // As in pw-dump, null becomes text.
  else if (value === null || typeof value !== 'object') out.guess(String(value));
  else if (Array.isArray(value))
    out.container('[]', () => value.forEach((item) => writeJson(out, item)));
  else
    out.container('{}', () =>
      Object.keys(value).forEach((key) => writeJson(out.key(key), value[key])),
    );
}

function parsedOrText(value: string): SpaJson {
  try {
    return parseSpaJson(value);
  } catch {
    return value;
  }
}

function writeEntry(out: JsonWriter, { subject, key, type, value }: MetadataEntry): void {
  out.key('subject').integer(subject);
  out.key('key').guess(key);
  out.key('type').guess(type);
  if (type === 'Spa:String:JSON') writeJson(out.key('value'), parsedOrText(value));
  else out.key('value').guess(value);
}

function writeObject(out: JsonWriter, report: Report): void {
  const { id, type, version, permissions, props } = report.global;
  out.key('id').integer(id);
  out.key('type').string(fullType(type));
  out.key('version').integer(version);
  writeWords(out.key('permissions'), [...permissionLetters(permissions).replaceAll('-', '')]);
  if (report.info) return out.key('info').container('{}', () => writeInfo(out, report));
  writeProps(out, props);
  if (report.type !== 'Metadata') return;
  out.key('metadata').container('[]', () => {
    for (const entry of report.entries) out.container('{}', () => writeEntry(out, entry), true);
  });
}

function writeRemoval(out: JsonWriter, { global, type }: Report): void {
  out.key('id').integer(global.id);
  out.key(type === 'Other' ? 'props' : 'info').literal(null);
}

async function selection(pattern: string): Promise<(global: Global) => boolean> {
  const matches = (await import('./lookup.js')).matcher(pattern);
  return (global) => String(global.id) === pattern || matches(global);
}

/** pw-dump leaves out metadata with no entries, and a node's update that only counts its ports. */
function isNews(report: Report): boolean {
  if (report.type === 'Metadata') return !report.first || report.entries.length > 0;
  return report.changedParams.size > 0 || ['state', 'format', 'props'].some(report.changed);
}

export async function dump(pattern: string | undefined, flags: DumpFlags): Promise<void> {
  const { indent, raw = false, spa = false } = flags;
  const style: JsonStyle = { color: colorChosen(flags), indent, raw, spa };
  let list: JsonWriter | undefined;
  const print = (reports: Report[], write: typeof writeObject, more = false): void => {
    if (!list && reports.length > 0) (list = new JsonWriter(style)).open('[');
    const out = list;
    if (!out) return;
    for (const report of reports) out.container('{}', () => write(out, report));
    if (!more) out.close(']');
    process.stdout.write(out.take() + (more ? '' : '\n'));
    if (!more) list = undefined;
  };
  const select = pattern === undefined ? undefined : await selection(pattern);
  await withCore(
    flags,
    async (core) => {
      const listed = mirror(core, {
        select,
        params: true,
        follow: flags.monitor === true,
        reported: (reports, more) => print(reports.filter(isNews), writeObject, more),
        removed: (last) => print([last], writeRemoval),
      });
      await (flags.monitor ? untilInterrupted(core, listed) : answered(listed));
    },
    MANAGER,
  );
}
