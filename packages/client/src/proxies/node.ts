import type { NodeInterface, Props } from '@pipewire-ts/protocol';
import { spaEnums, type Param, type Pod } from '@pipewire-ts/spa-pod';
import type { Channel } from '../channel.js';
import {
  mergeInfo,
  paramChange,
  ParamProxy,
  type ObjectParamName,
  type ParamEvents,
  type ParamId,
  type ParamInfo,
} from './params.js';

const STATES = ['error', 'creating', 'suspended', 'idle', 'running'] as const;
const PROPS_BIT = 3;
const NODE_COMMAND_TYPE = 0x30002;

/** What the daemon knows of a node. */
export interface NodeInfo {
  /** The node's global id. */
  id: number;
  /** The most input ports that the node can have. */
  maxInputPorts: number;
  /** The most output ports that the node can have. */
  maxOutputPorts: number;
  /** How many input ports the node has now. */
  inputPorts: number;
  /** How many output ports the node has now. */
  outputPorts: number;
  /**
   * A `'running'` node processes media. An `'idle'` one is paused, and a `'suspended'` one has also
   * let go of its format and hardware. A state of a newer daemon is a number.
   */
  state: (typeof STATES)[number] | number;
  /** Why the state is `'error'`. */
  error: string | null;
  /** Such as `node.name` and `media.class`. */
  props: Props;
  /** The kinds of param that the node has. `enumParams` reads their values. */
  params: ParamInfo[];
}

/** The events of a {@link NodeProxy}. */
export interface NodeEvents extends ParamEvents {
  /** The daemon has sent new info, which is also in `proxy.info` now. */
  info: [info: NodeInfo];
}

/** A sink, a source, a stream or a filter. */
export class NodeProxy extends ParamProxy<typeof NodeInterface, NodeEvents> {
  /** The daemon's latest description of the node. Each change replaces this object. */
  info!: NodeInfo;

  /** @internal */
  constructor(channel: Channel<typeof NodeInterface>) {
    super(channel);
    channel.handlers = {
      param: this.receiveParam,
      info: (update) => {
        const { maxInputPorts, maxOutputPorts, inputPorts, outputPorts, state, error } = update;
        this.info = {
          ...mergeInfo(this.info, update, PROPS_BIT),
          maxInputPorts,
          maxOutputPorts,
          inputPorts,
          outputPorts,
          state: STATES[(state | 0) + 1] ?? state,
          error,
        };
        this.notify('info', this.info);
      },
    };
  }

  /** Sets a param, such as `'Props'`, and resolves once the node has taken the value. */
  setParam<Name extends ObjectParamName>(name: Name, value: Param<Name>): Promise<void>;
  /** Sets a param from a raw object POD, as for a kind of param that has no typed form. */
  setParam(name: ParamId, value: Pod): Promise<void>;
  async setParam(name: ParamId, value: Param<ObjectParamName> | Pod): Promise<void> {
    const { session } = this.channel;
    const change = paramChange(name, value);
    const setHere = session.hostedNodes.get(this.id);
    if (!setHere) return this.call('setParam', change);
    // The daemon would stop reading our socket until we answer on it.
    setHere(change.id, change.param);
    await session.sync();
  }

  /** Sends a command, such as `'Suspend'`. */
  async sendCommand(
    command: (typeof spaEnums.nodeCommand.names)[number] | number | Pod,
  ): Promise<void> {
    const pod: Pod =
      typeof command === 'object'
        ? command
        : {
            type: 'Object',
            objectType: NODE_COMMAND_TYPE,
            id: spaEnums.nodeCommand.toId(command),
            properties: [],
          };
    await this.call('sendCommand', { command: pod });
  }
}
