import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { LinkProxy } from '../proxies/link.js';

/** The error for a link that was asked to be passive, if the daemon has dropped that request. */
export function passiveRefusal(link: LinkProxy): PipeWireError | undefined {
  if (link.info.props['link.passive'] === 'true') return undefined;
  return new PipeWireError(
    'ERR_UNSUPPORTED',
    'This daemon does not let clients make passive links. Give one of the nodes the prop node.passive, or set allow.link.passive = true in the arguments of libpipewire-module-link-factory.',
  );
}
