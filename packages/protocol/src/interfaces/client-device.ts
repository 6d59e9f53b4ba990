import { defineInterface } from '../interface.js';
import {
  group,
  id,
  int,
  long,
  nullable,
  paramInfoItems,
  pod,
  propItems,
  string,
  struct,
  trailing,
  uint,
} from '../wire.js';

const info = { changeMask: long, flags: long, props: propItems };

/** A device that runs in a client. Here the daemon's requests are the events. */
export const ClientDeviceInterface = {
  ...defineInterface('Device', 0, {
    methods: {
      info: [0, { info: nullable(struct(group({ ...info, params: paramInfoItems }))) }],
      /** Of type 1 with a param, or of type 0 to answer `sync`. */
      result: [
        1,
        {
          seq: int,
          result: int,
          type: id,
          param: trailing(group({ id, index: uint, next: uint, param: pod })),
        },
      ],
      event: [2, { event: pod }],
      objectInfo: [3, { id: uint, info: nullable(struct(group({ type: string, ...info }))) }],
    },
    events: {
      sync: [1, { seq: int }],
      enumParams: [2, { seq: int, id, index: uint, count: uint, filter: nullable(pod) }],
      setParam: [3, { id, flags: uint, param: nullable(pod) }],
    },
  }),
  type: 'Spa:Pointer:Interface:Device',
};
