import {
  NO_ID,
  type Channel,
  type ClientNodeInterface,
  type Handlers,
} from '@pipewire-ts/client/internal';
import type { Port, RealtimeNode } from '@pipewire-ts/engine';
import { holdEventFd } from '@pipewire-ts/native-core/internal';
import type { BufferLayout } from '@pipewire-ts/spa-node/internal';
import { DIRECTIONS, IO_TYPES, NODE_COMMANDS } from '@pipewire-ts/spa-pod/internal';
import { layoutOf, mapArea, mapTarget } from './shared-memory.js';

const ALLOCATE = 1;
const STATES = new Map<number, RealtimeNode['state']>([
  [NODE_COMMANDS.Start, 'running'],
  [NODE_COMMANDS.Pause, 'paused'],
  [NODE_COMMANDS.Suspend, 'suspended'],
]);

/** Applies the daemon's requests to a node. A handler refuses its request by throwing. */
export function nodeRequests(
  channel: Channel<typeof ClientNodeInterface>,
  node: RealtimeNode,
  {
    scheme,
    triggersTargets,
    onProcessRequest,
    onLinkActive,
  }: {
    scheme: number;
    triggersTargets: boolean;
    onProcessRequest: () => void;
    onLinkActive: () => void;
  },
): Handlers<typeof ClientNodeInterface> {
  const { session } = channel;
  // Requests for a port can arrive after the port's removal.
  const portOf = ({ direction, portId }: { direction: number; portId: number }): Port | undefined =>
    node.ports[direction === DIRECTIONS.input ? 'input' : 'output'].find(
      (port) => port.id === portId,
    );

  return {
    transport: (args) =>
      node.setTransport({
        ...mapTarget(session, args, args.readFd),
        daemon: holdEventFd(args.writeFd),
        scheme,
      }),
    setParam({ id, param }) {
      if (param) node.setParam(id, param);
    },
    setIo(args) {
      if (args.id !== IO_TYPES.Position && args.id !== IO_TYPES.Clock) return;
      node.setIo(
        args.id === IO_TYPES.Clock ? 'clock' : 'position',
        args.memId === NO_ID ? undefined : mapArea(session, args),
      );
    },
    command({ command }) {
      if (command.type !== 'Object') return;
      node.state = STATES.get(command.id) ?? node.state;
      if (command.id === NODE_COMMANDS.RequestProcess) onProcessRequest();
    },
    setActivation(args) {
      if (args.memId === NO_ID) node.removeTarget(args.nodeId);
      else if (triggersTargets) node.addTarget(args.nodeId, mapTarget(session, args, args.fd));
    },
    portSetParam(args) {
      const port = portOf(args);
      if (port) node.setPortParam(port, args.id, args.param);
    },
    portUseBuffers({ buffers, flags, ...mix }) {
      const port = portOf(mix);
      const blank = (flags & ALLOCATE) !== 0;
      const layouts = buffers.map((buffer) => layoutOf(session, buffer, blank));
      if (!blank || layouts.length === 0) return port?.useBuffers(mix.mixId, layouts);
      const answer = (allocated: BufferLayout['blocks'][] | undefined): void => {
        const buffers = allocated?.map((blocks) =>
          blocks.map(({ offset, size, ...block }) => ({
            ...block,
            mapOffset: offset,
            maxSize: size,
          })),
        );
        if (buffers) channel.send('portBuffers', { ...mix, buffers });
      };
      const allocated = port?.allocateBuffers?.(layouts);
      if (allocated instanceof Promise) node.defer(allocated.then(answer));
      else answer(allocated);
    },
    portSetIo(args) {
      const async = args.id === IO_TYPES.AsyncBuffers;
      if (!async && args.id !== IO_TYPES.Buffers) return;
      portOf(args)?.setIo(
        args.mixId,
        args.memId === NO_ID ? undefined : mapArea(session, args),
        async,
      );
      if (args.memId !== NO_ID) onLinkActive();
    },
    portSetMixInfo(args) {
      if (args.peerId === NO_ID && args.mixId !== NO_ID) portOf(args)?.removeMix(args.mixId);
    },
  };
}
