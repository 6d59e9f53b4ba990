import { combineLatencies, latencyFromParam, latencyToParam } from '@pipewire-ts/spa-node/internal';
import {
  decodeParam,
  encodeParam,
  type Param,
  type ParamName,
  type Pod,
} from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import type { ParamStore } from '../objects/param-store.js';
import type { Port } from '../objects/port.js';

/** An object's params of one kind, without those that are malformed. */
export function paramsOf<Name extends Exclude<ParamName, 'Profiler'>>(
  store: ParamStore,
  name: Name,
): Param<Name>[] {
  return store.get(PARAM_IDS[name]).flatMap((pod) => {
    try {
      return [decodeParam(name, pod)];
    } catch {
      return [];
    }
  });
}

/** What a port is told of its peers, by param id. Capabilities come first, as libpipewire expects. */
export function relayedParams({ peers, direction }: Port): [id: number, param: Pod | null][] {
  const theirs = direction === 'input' ? 'output' : 'input';
  const own = <Name extends 'Latency' | 'Tag'>(name: Name): Param<Name>[] =>
    peers.flatMap(({ params }) =>
      paramsOf(params, name).filter((param) => (param as Param<'Tag'>).direction === theirs),
    );
  const capabilities = peers.map(({ id, params }) => ({
    portId: id,
    param: paramsOf(params, 'Capability').at(0) ?? null,
  }));
  const tags = own('Tag')
    .flatMap(({ info = [] }) => info)
    .slice(0, 64);
  const latency = latencyToParam(theirs, combineLatencies(own('Latency').map(latencyFromParam)));
  const linked = peers.length > 0;
  return [
    [
      PARAM_IDS.PeerCapability,
      linked ? encodeParam('PeerCapability', { peers: capabilities }) : null,
    ],
    [PARAM_IDS.Latency, linked ? encodeParam('Latency', latency) : null],
    [PARAM_IDS.Tag, tags.length > 0 ? encodeParam('Tag', { direction: theirs, info: tags }) : null],
  ];
}
