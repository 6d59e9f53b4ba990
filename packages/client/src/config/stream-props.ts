import type { Props } from '@pipewire-ts/protocol';
import { parseSpaJson } from '@pipewire-ts/spa-pod';
import { spellOutControls } from '@pipewire-ts/spa-pod/internal';
import { findMainFile, placesOf, readFiles, type Places } from './files.js';
import { matchesAny } from './match.js';
import { Sections } from './sections.js';
import { asObject, isObject, withChanges } from './values.js';

const RULE = '{ matches = [ { key = value } ] actions = { update-props = { key = value } } }';

/** Each stream reads the files anew, but one warning of a mistake is enough. */
const warned = new Set<string>();

/** Like other PipeWire programs, a stream plays on without the part that is broken. */
function warn(source: string, mistake: Error): void {
  const message = `Ignoring a mistake in ${source}: ${mistake.message}`;
  if (!warned.has(message)) process.emitWarning(spellOutControls(message), 'PipeWireWarning');
  warned.add(message);
}

async function placesOfClientConfig(): Promise<Places> {
  const name = process.env.PIPEWIRE_CONFIG_NAME;
  if (name && (await findMainFile(placesOf(name)))) return placesOf(name);
  // With the name null, libpipewire looks for no file.
  if (name && name !== 'null') warn('PIPEWIRE_CONFIG_NAME', new Error(`There is no file ${name}.`));
  return placesOf('client.conf');
}

function withEnvironment(given: Props): Props {
  const { PIPEWIRE_NODE, PIPEWIRE_PROPS, PIPEWIRE_LATENCY } = process.env;
  let props = PIPEWIRE_NODE ? { ...given, 'target.object': PIPEWIRE_NODE } : given;
  try {
    const changes = parseSpaJson(PIPEWIRE_PROPS ?? '');
    if (!isObject(changes)) throw new Error('It must be like { key = value }.');
    props = withChanges(props, changes);
  } catch (error) {
    warn('PIPEWIRE_PROPS', error as Error);
  }
  return PIPEWIRE_LATENCY ? { ...props, 'node.latency': PIPEWIRE_LATENCY } : props;
}

/** A stream's properties after the user's configuration and environment, which outrank the program. */
export async function configureStreamProps(given: Props): Promise<Props> {
  const sections = new Sections(await readFiles(await placesOfClientConfig(), warn, warn), warn);
  let props = withChanges(given, sections.object('stream.properties'));
  for (const { path, value } of sections.list('stream.rules')) {
    const { matches, actions } = asObject(value);
    const changes = asObject(actions)['update-props'];
    // A template whose action is commented out is no mistake.
    const isIdle = isObject(actions) && Object.keys(actions).length === 0;
    if (!Array.isArray(matches) || !matches.every(isObject) || !(isObject(changes) || isIdle))
      warn(path, new Error(`Each of stream.rules must be like ${RULE}.`));
    if (Array.isArray(matches) && matchesAny(matches, props, (error) => warn(path, error)))
      props = withChanges(props, asObject(changes));
  }
  return withEnvironment(props);
}
