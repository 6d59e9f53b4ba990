import type { Props } from '@pipewire-ts/protocol';
import { parseSpaJson } from '@pipewire-ts/spa-pod';
import { findMainFile, placesOf, readFiles, type Places } from './files.js';
import { matchesAny } from './match.js';
import { Sections } from './sections.js';
import { asObject, withChanges } from './values.js';

/** Like other PipeWire programs, a stream plays on without the part that is broken. */
function warn(source: string, mistake: Error): void {
  process.emitWarning(`Ignoring a mistake in ${source}: ${mistake.message}`, 'PipeWireWarning');
}

async function placesOfClientConfig(): Promise<Places> {
  const name = process.env.PIPEWIRE_CONFIG_NAME;
  return placesOf(name && (await findMainFile(placesOf(name))) ? name : 'client.conf');
}

function withEnvironment(given: Props): Props {
  const { PIPEWIRE_NODE, PIPEWIRE_PROPS, PIPEWIRE_LATENCY } = process.env;
  let props = PIPEWIRE_NODE ? { ...given, 'target.object': PIPEWIRE_NODE } : given;
  try {
    if (PIPEWIRE_PROPS) props = withChanges(props, asObject(parseSpaJson(PIPEWIRE_PROPS)));
  } catch (error) {
    warn('PIPEWIRE_PROPS', error as Error);
  }
  return PIPEWIRE_LATENCY ? { ...props, 'node.latency': PIPEWIRE_LATENCY } : props;
}

/** A stream's properties after the user's configuration and environment, which outrank the program. */
export async function configureStreamProps(given: Props): Promise<Props> {
  const sections = new Sections(await readFiles(await placesOfClientConfig(), warn), warn);
  let props = withChanges(given, sections.object('stream.properties'));
  for (const { path, value } of sections.list('stream.rules')) {
    const { matches, actions } = asObject(value);
    if (Array.isArray(matches) && matchesAny(matches, props, (error) => warn(path, error)))
      props = withChanges(props, asObject(asObject(actions)['update-props']));
  }
  return withEnvironment(props);
}
