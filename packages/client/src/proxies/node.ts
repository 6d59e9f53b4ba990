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
  id: number;
  maxInputPorts: number;
  maxOutputPorts: number;
  inputPorts: number;
  outputPorts: number;
  state: (typeof STATES)[number] | number;
  /** Why the state is `'error'`. */
  error: string | null;
  props: Props;
  params: ParamInfo[];
}

/** The events of a {@link NodeProxy}. */
export interface NodeEvents extends ParamEvents {
  info: [info: NodeInfo];
}

/** A sink, a source, a stream or a filter. */
export class NodeProxy extends ParamProxy<typeof NodeInterface, NodeEvents> {
  /** Kept up to date. */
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

  /** Sets a param, and resolves once the node has taken it. */
  setParam<Name extends ObjectParamName>(name: Name, value: Param<Name>): Promise<void>;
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
