import type { Core, Props } from '@pipewire-ts/client';
import type { AudioAdapter } from '@pipewire-ts/engine';
import { defaultMetadata, isTrue } from './target.js';

export const autoconnects = (props: Props): boolean => isTrue(props['node.autoconnect']);

/** Whether others see the node as a device, to which their streams are linked. */
export const isDevice = (props: Props): boolean =>
  /^(Audio|Video)\//.test(props['media.class'] ?? '');

/**
 * Gives an adapter its ports, unless a session manager will. That makes them anew, which would
 * break the links made until then.
 */
export function prepareAdapter(core: Core, adapter: AudioAdapter, props: Props): void {
  adapter.isDevice = isDevice(props);
  const managed = defaultMetadata(core) && /^(Stream|Audio)\//.test(props['media.class'] ?? '');
  if (autoconnects(props) || managed) return;
  adapter.restoreGuard.expire();
  adapter.configurePorts(adapter.ownPositions ?? adapter.options.positions, true);
}
