import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { DeviceDefinition, MonitorDefinition } from './device-types.js';

/**
 * Declares a device: a piece of hardware with profiles and routes, which adds and removes nodes.
 * Make the result a file's default export, and run it with `exportDevice` or `pwts run`.
 * @throws `ERR_INVALID_PLUGIN` without a name or a create function.
 * @example
 * ```ts
 * export default defineDevice({
 *   name: 'tone-card',
 *   create(host) {
 *     host.setDeviceProps({ 'media.class': 'Audio/Device' });
 *     host.addNode('testsrc.audio');
 *     return {};
 *   },
 * });
 * ```
 */
export function defineDevice(definition: DeviceDefinition): DeviceDefinition {
  return { ...checked('device', definition), type: 'device' };
}

/**
 * Declares a monitor, which watches for hardware and adds and removes devices. Make the result a
 * file's default export, and run it with `exportMonitor` or `pwts run`.
 * @throws `ERR_INVALID_PLUGIN` without a name or a create function.
 * @example
 * ```ts
 * export default defineMonitor({
 *   name: 'cards',
 *   create(host) {
 *     host.addDevice(new URL('./tone-card.js', import.meta.url));
 *     return {};
 *   },
 * });
 * ```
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
