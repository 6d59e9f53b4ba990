import type { DmaBufSupport } from '@pipewire-ts/spa-node';
import { listDrmDevices } from '../device-list.js';
import { checkUint64, invalid } from '../errors.js';
import type { DmaBufOptions } from './options.js';
import { Negotiation } from './session.js';

const MAX_DEVICES = 16;

/**
 * Lets a video stream or a plugin's video port use DMA-BUFs: give the result as the option
 * `dmaBuf`. The stream then agrees on a device and a modifier with its peer,
 * tries others when a buffer is refused, and falls back to
 * shared memory. Several streams and ports can share one result.
 * @example
 * ```ts
 * const capture = await openVideoCapture(core, { target: 'screen', dmaBuf: dmaBufSupport() });
 * for await (const frame of capture) console.log(frame.width, frame.height);
 * ```
 */
export function dmaBufSupport<Resource>(options: DmaBufOptions<Resource> = {}): DmaBufSupport {
  if (typeof options !== 'object' || !options) throw invalid('an object of options', options);
  const { devices = listDrmDevices().slice(0, MAX_DEVICES) } = options;
  const given: unknown = devices;
  if (!Array.isArray(given) || devices.length > MAX_DEVICES)
    throw invalid(`a list of at most ${MAX_DEVICES} devices`, devices);
  const ids = devices.map((device) => (typeof device === 'object' ? device?.id : device));
  for (const id of ids) checkUint64('a device id', id);
  for (const name of ['formats', 'import', 'allocate', 'release', 'onFallback'] as const) {
    if (!['undefined', 'function'].includes(typeof options[name]))
      throw invalid(`a function as ${name}`, typeof options[name]);
  }
  return { attach: (port) => new Negotiation(port, [...new Set(ids)], options) };
}
