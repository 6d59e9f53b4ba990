import type { DeviceInterface, Props } from '@pipewire-ts/protocol';
import type { Param, Pod } from '@pipewire-ts/spa-pod';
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

/** What the daemon knows of a device. */
export interface DeviceInfo {
  id: number;
  props: Props;
  params: ParamInfo[];
}

/** The events of a {@link DeviceProxy}. */
export interface DeviceEvents extends ParamEvents {
  info: [info: DeviceInfo];
}

/** A sound card, a headset or a camera. */
export class DeviceProxy extends ParamProxy<typeof DeviceInterface, DeviceEvents> {
  /** Kept up to date. */
  info!: DeviceInfo;

  /** @internal */
  constructor(channel: Channel<typeof DeviceInterface>) {
    super(channel);
    channel.handlers = {
      param: this.receiveParam,
      info: (update) => this.notify('info', (this.info = mergeInfo(this.info, update))),
    };
  }

  /** Sets a param, and resolves once the device has taken it. */
  setParam<Name extends ObjectParamName>(name: Name, value: Param<Name>): Promise<void>;
  setParam(name: ParamId, value: Pod): Promise<void>;
  async setParam(name: ParamId, value: Param<ObjectParamName> | Pod): Promise<void> {
    await this.call('setParam', paramChange(name, value));
  }
}
