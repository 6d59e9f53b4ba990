import type { Props } from '@pipewire-ts/protocol';
import { parseSpaJson, stringifySpaJson, type SpaJson } from '@pipewire-ts/spa-pod';
import { asObject, readClientConfig } from './files.js';

const POSIX_CLASSES: Record<string, string> = {
  alpha: 'A-Za-z',
  digit: '0-9',
  alnum: 'A-Za-z0-9',
  upper: 'A-Z',
  lower: 'a-z',
  space: '\\s',
  xdigit: '0-9A-Fa-f',
};

const asList = (value: SpaJson | undefined): SpaJson[] => (Array.isArray(value) ? value : []);
const asText = (value: SpaJson): string =>
  typeof value === 'string' ? value : stringifySpaJson(value);

function orWarn<Result>(what: string, fallback: Result, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    process.emitWarning(`Ignoring ${what}: ${(error as Error).message}`, 'PipeWireWarning');
    return fallback;
  }
}

/** A leading `!` negates, `~` starts a regular expression, and null asks for absence. */
function satisfies(actual: string | undefined, pattern: SpaJson): boolean {
  if (pattern === null) return actual === undefined;
  const [, not, tilde, rest] = /^(!?)(~?)(.*)$/s.exec(asText(pattern))!;
  const modified = not !== '' || tilde !== '';
  const wanted = modified ? rest.replace(/^"(.*)"$/s, '$1') : rest;
  const search = (text: string): boolean =>
    new RegExp(
      wanted.replace(/\[:(\w+):\]/g, (all, name: string) => POSIX_CLASSES[name] ?? all),
    ).test(text);
  const holds =
    modified && rest === 'null'
      ? actual === undefined
      : actual !== undefined &&
        (tilde ? orWarn('a stream rule', false, () => search(actual)) : actual === wanted);
  return holds !== (not !== '');
}

/** A stream's properties after the user's configuration and environment, which outrank the program. */
export async function configureStreamProps(given: Props): Promise<Props> {
  const props = new Map(Object.entries(given));
  const update = (changes: SpaJson | undefined): void => {
    for (const [key, value] of Object.entries(asObject(changes))) {
      if (value === null) props.delete(key);
      else props.set(key, asText(value));
    }
  };
  const matches = (conditions: SpaJson): boolean => {
    const entries = Object.entries(asObject(conditions));
    return (
      entries.length > 0 && entries.every(([key, pattern]) => satisfies(props.get(key), pattern))
    );
  };

  const files = await readClientConfig();
  for (const file of files) update(file['stream.properties']);
  for (const rule of files.flatMap((file) => asList(file['stream.rules'])).map(asObject)) {
    if (asList(rule.matches).some(matches)) update(asObject(rule.actions)['update-props']);
  }
  const { PIPEWIRE_NODE, PIPEWIRE_PROPS, PIPEWIRE_LATENCY } = process.env;
  if (PIPEWIRE_NODE) props.set('target.object', PIPEWIRE_NODE);
  if (PIPEWIRE_PROPS) update(orWarn('PIPEWIRE_PROPS', {}, () => parseSpaJson(PIPEWIRE_PROPS)));
  if (PIPEWIRE_LATENCY) props.set('node.latency', PIPEWIRE_LATENCY);
  return Object.fromEntries(props);
}
