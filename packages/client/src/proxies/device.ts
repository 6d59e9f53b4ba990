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
  /** The device's global id. */
  id: number;
  /** Such as `device.name` and `device.api`. */
  props: Props;
  /** The kinds of param that the device has. `enumParams` reads their values. */
  params: ParamInfo[];
}

/** The events of a {@link DeviceProxy}. */
export interface DeviceEvents extends ParamEvents {
  /** The daemon has sent new info, which is also in `proxy.info` now. */
  info: [info: DeviceInfo];
}

/** A sound card, a headset or a camera. */
export class DeviceProxy extends ParamProxy<typeof DeviceInterface, DeviceEvents> {
  /** The daemon's latest description of the device. Each change replaces this object. */
  info!: DeviceInfo;

  /** @internal */
  constructor(channel: Channel<typeof DeviceInterface>) {
    super(channel);
    channel.handlers = {
      param: this.receiveParam,
      info: (update) => this.notify('info', (this.info = mergeInfo(this.info, update))),
    };
  }

  /** Sets a param, such as `'Profile'`, and resolves once the device has taken the value. */
  setParam<Name extends ObjectParamName>(name: Name, value: Param<Name>): Promise<void>;
  /** Sets a param from a raw object POD, as for a kind of param that has no typed form. */
  setParam(name: ParamId, value: Pod): Promise<void>;
  async setParam(name: ParamId, value: Param<ObjectParamName> | Pod): Promise<void> {
    await this.call('setParam', paramChange(name, value));
  }
}
