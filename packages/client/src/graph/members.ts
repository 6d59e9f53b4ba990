// The members of a graph that only describe themselves.
import type { Direction } from '@pipewire-ts/spa-pod';
import type { ClientProxy } from '../proxies/client.js';
import type { LinkInfo, LinkProxy } from '../proxies/link.js';
import type { PortProxy } from '../proxies/port.js';
import type { GraphNode } from './node.js';
import { GraphMember } from './object.js';

/** A connected program. */
export class GraphClient extends GraphMember<ClientProxy> {
  readonly type = 'Client';

  /** The prop `application.name`. Empty without that prop. */
  get name(): string {
    return this.props['application.name'] ?? '';
  }
}

/** Where media enters or leaves a node. */
export class GraphPort extends GraphMember<PortProxy> {
  readonly type = 'Port';

  /** Such as `'playback_FL'`. */
  get name(): string {
    return this.props['port.name'] ?? '';
  }

  /** As the node sees it: a sink takes audio through `'input'` ports. */
  get direction(): Direction {
    return this.proxy.info.direction;
  }

  /** An audio port's position, such as `'FL'`. */
  get channel(): string | undefined {
    return this.props['audio.channel'];
  }

  /** The node that has the port. Undefined if this client may not see that node. */
  get node(): GraphNode | undefined {
    return this.graph.nodes.get(Number(this.props['node.id']));
  }

  /** The links that start or end at the port. */
  get links(): GraphLink[] {
    return [...this.graph.links.values()].filter(
      (link) => link.output === this || link.input === this,
    );
  }
}

/** A connection from an output port to an input port. */
export class GraphLink extends GraphMember<LinkProxy> {
  readonly type = 'Link';

  /** `'active'` while media flows. {@link LinkInfo.state} has the other states. */
  get state(): LinkInfo['state'] {
    return this.proxy.info.state;
  }

  /** Undefined if this client may not see the port. */
  get output(): GraphPort | undefined {
    return this.graph.ports.get(this.proxy.info.outputPortId);
  }

  /** Undefined if this client may not see the port. */
  get input(): GraphPort | undefined {
    return this.graph.ports.get(this.proxy.info.inputPortId);
  }
}
