// The calls that every bus answers.
import type { BusObject, MethodCall } from './bus.js';

export const DAEMON: BusObject = {
  destination: 'org.freedesktop.DBus',
  path: '/org/freedesktop/DBus',
  interface: 'org.freedesktop.DBus',
};

export const propertyCall = (object: BusObject, name: string): MethodCall => ({
  ...object,
  interface: 'org.freedesktop.DBus.Properties',
  member: 'Get',
  signature: 'ss',
  body: [object.interface, name],
});
