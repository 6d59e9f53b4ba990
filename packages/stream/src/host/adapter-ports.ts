import type { Core, Props } from '@pipewire-ts/client';
import type { AudioAdapter } from '@pipewire-ts/engine';
import { defaultMetadata, isTrue } from '../routing/target.js';
import type { LifeCycle } from './life-cycle.js';

export const autoconnects = (props: Props): boolean => isTrue(props['node.autoconnect']);

/** Whether others see the node as a device, to which their streams are linked. */
export const isDevice = (props: Props): boolean =>
  /^(Audio|Video)\//.test(props['media.class'] ?? '');

/**
 * Gives an adapter its ports, unless a session manager will. A session manager makes the ports
 * anew, which would break the links made until then.
 */
export function prepareAdapter(core: Core, adapter: AudioAdapter, props: Props): void {
  adapter.isDevice = isDevice(props);
  const managed = defaultMetadata(core) && /^(Stream|Audio)\//.test(props['media.class'] ?? '');
  if (autoconnects(props) || managed) return;
  adapter.restoreGuard.expire();
  adapter.configurePorts(adapter.ownPositions ?? adapter.shownPositions, true);
}

/** Resolves once an adapter has its ports, and other clients can see them. */
export async function untilPorts(life: LifeCycle, adapter: AudioAdapter): Promise<void> {
  await life.until(() => adapter.ports[adapter.side].length > 0);
  await life.core.sync();
}
