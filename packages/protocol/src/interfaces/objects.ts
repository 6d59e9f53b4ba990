// The globals that a client can bind.
import { defineInterface } from '../interface.js';
import {
  fd,
  id,
  idArray,
  int,
  long,
  nullable,
  paramInfoItems,
  pod,
  props,
  string,
  struct,
  text,
  uint,
} from '../wire.js';

const params = struct(paramInfoItems);
const param = [1, { seq: uint, id, index: uint, next: uint, param: pod }] as const;
const readParams = {
  subscribeParams: [1, { ids: idArray }],
  enumParams: [2, { seq: uint, id, index: uint, count: uint, filter: nullable(pod) }],
} as const;
const setParam = [3, { id, flags: uint, param: pod }] as const;
const property = {
  subject: uint,
  key: nullable(string),
  type: nullable(string),
  value: nullable(string),
};

/** Something that processes media. */
export const NodeInterface = defineInterface('Node', 3, {
  methods: { ...readParams, setParam, sendCommand: [4, { command: pod }] },
  events: {
    info: [
      0,
      {
        id: uint,
        maxInputPorts: uint,
        maxOutputPorts: uint,
        changeMask: long,
        inputPorts: uint,
        outputPorts: uint,
        state: id,
        error: nullable(string),
        props,
        params,
      },
    ],
    param,
  },
});

/** Where media enters or leaves a node. */
export const PortInterface = defineInterface('Port', 3, {
  methods: readParams,
  events: { info: [0, { id: uint, direction: uint, changeMask: long, props, params }], param },
});

/** Hardware, which makes nodes according to its profile. */
export const DeviceInterface = defineInterface('Device', 3, {
  methods: { ...readParams, setParam },
  events: { info: [0, { id: uint, changeMask: long, props, params }], param },
});

/** A connection between two ports. */
export const LinkInterface = defineInterface('Link', 3, {
  methods: {},
  events: {
    info: [
      0,
      {
        id: uint,
        outputNodeId: uint,
        outputPortId: uint,
        inputNodeId: uint,
        inputPortId: uint,
        changeMask: long,
        state: int,
        error: nullable(string),
        format: nullable(pod),
        props,
      },
    ],
  },
});

/** Code that the daemon has loaded. */
export const ModuleInterface = defineInterface('Module', 3, {
  methods: {},
  events: {
    info: [
      0,
      { id: uint, name: text, filename: text, args: nullable(string), changeMask: long, props },
    ],
  },
});

/** Makes objects of one type. */
export const FactoryInterface = defineInterface('Factory', 3, {
  methods: {},
  events: {
    info: [0, { id: uint, name: text, type: text, version: uint, changeMask: long, props }],
  },
});

/** Shared values about objects. */
export const MetadataInterface = defineInterface('Metadata', 3, {
  methods: { setProperty: [1, property], clear: [2, { unused: nullable(pod) }] },
  events: { property: [0, property] },
});

/** A store that a client implements. Here its changes are the methods, and others' calls the events. */
export const ClientMetadataInterface = defineInterface('Metadata', 3, {
  methods: { property: [0, property] },
  events: {
    addListener: [0, { unused: nullable(pod) }],
    setProperty: [1, property],
    clear: [2, { unused: nullable(pod) }],
  },
});

/** The timing of the graph's cycles. */
export const ProfilerInterface = defineInterface('Profiler', 3, {
  methods: {},
  events: { profile: [0, { samples: pod }] },
});

/** Makes sockets for sandboxed clients. */
export const SecurityContextInterface = defineInterface('SecurityContext', 3, {
  methods: { create: [1, { listenFd: fd, closeFd: fd, props }] },
  events: {},
});
