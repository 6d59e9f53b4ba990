import { defineInterface } from '../interface.js';
import { fd, group, id, int, list, long, props, string, struct, text, uint } from '../wire.js';

const roundtrip = { id: uint, seq: uint };
const error = { id: uint, seq: uint, result: int, message: text };
const permissions = list(group({ id: uint, permissions: uint }), 4096, 'permissions');

/** Object 0 of every connection. */
export const CoreInterface = defineInterface('Core', 4, {
  methods: {
    hello: [1, { version: uint }],
    sync: [2, roundtrip],
    pong: [3, roundtrip],
    error: [4, error],
    getRegistry: [5, { version: uint, newId: uint }],
    createObject: [6, { factory: string, type: string, version: uint, props, newId: uint }],
    destroy: [7, { id: uint }],
  },
  events: {
    info: [
      0,
      {
        id: uint,
        cookie: uint,
        userName: text,
        hostName: text,
        version: text,
        name: text,
        changeMask: long,
        props,
      },
    ],
    done: [1, roundtrip],
    ping: [2, roundtrip],
    error: [3, error],
    removeId: [4, { id: uint }],
    boundId: [5, { id: uint, globalId: uint }],
    addMem: [6, { id: uint, type: id, fd, flags: uint }],
    removeMem: [7, { id: uint }],
    boundProps: [8, { id: uint, globalId: uint, props }],
  },
});

/** The list of a daemon's global objects. */
export const RegistryInterface = defineInterface('Registry', 3, {
  methods: {
    bind: [1, { id: uint, type: string, version: uint, newId: uint }],
    destroy: [2, { id: uint }],
  },
  events: {
    global: [0, { id: uint, permissions: uint, type: string, version: uint, props }],
    globalRemove: [1, { id: uint }],
  },
});

/** A connected program. Object 1 of every connection is the client of that connection. */
export const ClientInterface = defineInterface('Client', 3, {
  methods: {
    error: [1, { id: uint, result: int, message: text }],
    updateProperties: [2, { props }],
    getPermissions: [3, { index: uint, count: uint }],
    updatePermissions: [4, { permissions }],
  },
  events: {
    info: [0, { id: uint, changeMask: long, props }],
    permissions: [1, { index: uint, permissions: struct(permissions) }],
  },
});
