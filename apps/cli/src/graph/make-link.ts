import type { Core, LinkProxy } from '@pipewire-ts/client';

/** Makes a link, and waits until its ports have agreed on a format. */
export async function makeLink(
  core: Core,
  props: Record<string, string | number>,
): Promise<LinkProxy> {
  const link = await core.createObject('link-factory', 'Link', props);
  if (props['link.passive'] === 'true' && link.info.props['link.passive'] !== 'true') {
    await core.registry.destroy(link.id);
    throw new Error(
      'This daemon does not let clients make passive links. Give one of the nodes the property node.passive, or set allow.link.passive for its link factory.',
    );
  }
  return new Promise((resolve, reject) => {
    const check = (): void => {
      const { state, error } = link.info;
      if (state === 'paused' || state === 'active') resolve(link);
      else if (state === 'error') reject(new Error(`The link failed: ${error}`));
    };
    link.on('info', check).on('error', reject);
    link.on('close', () => reject(new Error('The link was removed before it was ready.')));
    check();
  });
}
