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

  get direction(): Direction {
    return this.proxy.info.direction;
  }

  /** An audio port's position, such as `'FL'`. */
  get channel(): string | undefined {
    return this.props['audio.channel'];
  }

  get node(): GraphNode | undefined {
    return this.graph.nodes.get(Number(this.props['node.id']));
  }

  get links(): GraphLink[] {
    return [...this.graph.links.values()].filter(
      (link) => link.output === this || link.input === this,
    );
  }
}

/** A connection from an output port to an input port. */
export class GraphLink extends GraphMember<LinkProxy> {
  readonly type = 'Link';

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
