// Most streams leave linking to the session manager, so this module loads on first use.
import type { Core, Props } from '@pipewire-ts/client';
import { LINKS_ITSELF } from '@pipewire-ts/client/internal';
import type { Media } from './media.js';
import { OwnRoute } from './own-route.js';
import { allApplications, oneApplication, oneDevice } from './peer-choices.js';
import type { RouteOwner } from './route.js';
import { isStream, isTrue } from './target.js';

/** Gives the route of a stream that makes its own links. Changes `props`. */
export function makeOwnRoute(core: Core, media: Media, owner: RouteOwner, props: Props): OwnRoute {
  props['node.autoconnect'] = 'false';
  props[LINKS_ITSELF] = 'true';
  const adapter = media.adapter!;
  const choice = media.players
    ? allApplications(media.players, adapter.options.positions)
    : (isStream(owner.target()!) ? oneApplication : oneDevice)(core, owner);
  return new OwnRoute(core, owner, adapter, choice, isTrue(props['node.passive']));
}
