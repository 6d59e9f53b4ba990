import { defineInterface } from '../interface.js';
import {
  bool,
  fd,
  group,
  id,
  list,
  long,
  nullable,
  paramInfoItems,
  pod,
  propItems,
  props,
  struct,
  uint,
} from '../wire.js';

const port = { direction: uint, portId: uint };
const mix = { ...port, mixId: uint };
const memory = { memId: uint, offset: uint, size: uint };
const param = { id, flags: uint, param: nullable(pod) };
const params = list(pod, 4096, 'params');
const block = { flags: uint, mapOffset: uint, maxSize: uint };

const nodeInfo = {
  maxInputPorts: uint,
  maxOutputPorts: uint,
  changeMask: long,
  flags: long,
  props: propItems,
  params: paramInfoItems,
};
const portInfo = {
  changeMask: long,
  flags: long,
  rateNum: uint,
  rateDenom: uint,
  props: propItems,
  params: paramInfoItems,
};
const buffer = {
  ...memory,
  metas: list(group({ type: id, size: uint }), 16, 'metas'),
  blocks: list(group({ type: id, data: uint, ...block }), 256, 'blocks'),
};

/** A node that runs in a client. Here the daemon's requests are the events. */
export const ClientNodeInterface = defineInterface('ClientNode', 6, {
  methods: {
    getNode: [1, { version: uint, newId: uint }],
    update: [2, { changeMask: uint, params, info: nullable(struct(group(nodeInfo))) }],
    portUpdate: [3, { ...port, changeMask: uint, params, info: nullable(struct(group(portInfo))) }],
    setActive: [4, { active: bool }],
    event: [5, { event: pod }],
    portBuffers: [
      6,
      {
        ...mix,
        buffers: list(list(group({ type: id, fd, ...block }), 256, 'blocks'), 64, 'buffers'),
      },
    ],
  },
  events: {
    transport: [0, { readFd: fd, writeFd: fd, ...memory }],
    setParam: [1, param],
    setIo: [2, { id, ...memory }],
    event: [3, { event: pod }],
    command: [4, { command: pod }],
    addPort: [5, { ...port, props }],
    removePort: [6, port],
    portSetParam: [7, { ...port, ...param }],
    portUseBuffers: [8, { ...mix, flags: uint, buffers: list(group(buffer), 64, 'buffers') }],
    portSetIo: [9, { ...mix, id, ...memory }],
    setActivation: [10, { nodeId: uint, fd, ...memory }],
    portSetMixInfo: [11, { ...mix, peerId: uint, props }],
  },
});
