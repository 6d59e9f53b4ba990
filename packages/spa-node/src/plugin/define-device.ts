import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { DeviceDefinition, MonitorDefinition } from './device-types.js';

/**
 * Declares a device: profiles, routes, and the nodes that go with them.
 * @throws `ERR_INVALID_PLUGIN` without a name or a create function.
 */
export function defineDevice(definition: DeviceDefinition): DeviceDefinition {
  return { ...checked('device', definition), type: 'device' };
}

/**
 * Declares a monitor, which finds devices.
 * @throws `ERR_INVALID_PLUGIN` without a name or a create function.
 */
export function defineMonitor(definition: MonitorDefinition): MonitorDefinition {
  return { ...checked('monitor', definition), type: 'monitor' };
}

function checked<Definition extends DeviceDefinition | MonitorDefinition>(
  type: string,
  definition: Definition,
): Definition {
  if (
    definition?.name &&
    typeof definition.name === 'string' &&
    typeof definition.create === 'function'
  )
    return definition;
  throw new PipeWireError(
    'ERR_INVALID_PLUGIN',
    `A ${type} definition needs a name and a create function.`,
  );
}
