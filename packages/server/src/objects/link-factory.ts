import type { Props } from '@pipewire-ts/protocol';
import type { Direction } from '@pipewire-ts/spa-pod';
import { Charge } from '../core/accounts.js';
import type { Client } from '../core/client.js';
import type { Context } from '../core/context.js';
import { bytesOfProps } from '../core/props.js';
import { Refusal } from '../core/refusal.js';
import { Link } from './link.js';
import { Node } from './node.js';
import { Port } from './port.js';

/** The names and the path that stand for a node, besides its id. */
export const namesOf = ({ props }: Node): string[] =>
  ['node.name', 'object.path', 'node.nick', 'node.description'].flatMap((key) => props[key] ?? []);

function findNode(context: Context, name: string): Node | undefined {
  const byId = context.globals.get(Number(name));
  if (byId instanceof Node && byId.registered) return byId;
  return context.all(Node).find((node) => namesOf(node).includes(name));
}

/** A port by its id or a name, within a node if one is named; or else that node's first free one. */
function findPort(context: Context, props: Props, direction: Direction, creator?: Client): Port {
  const [nodeName, name] = [props[`link.${direction}.node`], props[`link.${direction}.port`]] as (
    string | undefined
  )[];
  const isSet = (value: string | undefined): value is string =>
    value !== undefined && !['-1', '4294967295', ''].includes(value);
  const fits = (port: Port): boolean =>
    port.direction === direction && port.registered && (!creator || port.visibleTo(creator));
  const byId = context.globals.get(Number(name || NaN));
  const node = isSet(nodeName) ? findNode(context, nodeName) : undefined;
  if (byId instanceof Port && fits(byId) && (!node || byId.node === node)) return byId;
  const ports = (node?.allPorts ?? (isSet(nodeName) ? [] : context.all(Port))).filter(fits);
  const named = ({ props }: Port): boolean =>
    [
      props['port.name'],
      props['port.alias'],
      props['object.path'],
      node && props['port.id'],
    ].includes(name);
  const port = isSet(name)
    ? ports.find(named)
    : node && (ports.find(({ links }) => links.size === 0) ?? ports[0]);
  if (port) return port;
  throw new Refusal('EINVAL', `unknown ${direction} port ${name ?? nodeName}`);
}

/**
 * Undefined unless a port that `props` name may be about to go. WirePlumber can ask for a link to such
 * a port. It tries again if that is refused, but never notices a link that is made and then goes.
 */
export function whenPortsSettle(props: Props, creator: Client): Promise<unknown> | undefined {
  const changes = (['output', 'input'] as const).flatMap(
    (direction) => findPort(creator.context, props, direction, creator).node.newPorts ?? [],
  );
  if (changes.length === 0) return undefined;
  const charge = new Charge(creator.account, { memory: bytesOfProps(props) });
  return Promise.all(changes).then(() => charge.release());
}

/** Links the ports that `props` name, among those that `creator` can see. */
export function createLink(context: Context, props: Props, creator?: Client): Link {
  return new Link(
    findPort(context, props, 'output', creator),
    findPort(context, props, 'input', creator),
    props,
    { creator, account: creator?.accountFor(props) ?? context.accounts.server },
  );
}
