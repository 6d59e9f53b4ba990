import type { PixelFormat } from '@pipewire-ts/spa-node';
import { isPixelFormat, type FormatOffer } from '@pipewire-ts/spa-node/internal';
import { oneOf, type VideoFormat } from '@pipewire-ts/spa-pod';
import { formatDeviceId } from '../device-id.js';
import { checkUint64, invalid } from '../errors.js';
import { MODIFIER_INVALID, MODIFIER_LINEAR } from '../modifier.js';
import { deviceIdBytes } from './capability.js';
import type { DeviceFormat } from './options.js';

/** The daemon negotiates each entry in 4 KiB. */
const MAX_MODIFIERS = 256;
/** After this many failures a device is given up, which bounds the rounds of a negotiation. */
const MAX_FAILURES = 3;

const linearOf = (modifiers: readonly bigint[]): bigint[] =>
  modifiers.includes(MODIFIER_LINEAR) ? [MODIFIER_LINEAR] : [];

/** What one device may still be able to use. */
export class Candidates {
  readonly #all = new Map<PixelFormat, bigint[]>();
  #modifiers: Map<PixelFormat, bigint[]>;
  #failures = 0;

  constructor(deviceId: bigint, formats: readonly DeviceFormat[], linearOnly: boolean) {
    const given: unknown = formats;
    if (!Array.isArray(given))
      throw invalid(`a list of the formats of ${formatDeviceId(deviceId)}`, formats);
    for (const { format, modifiers } of formats) {
      if (!isPixelFormat(format)) throw invalid("a raw video format, such as 'BGRx'", format);
      for (const modifier of modifiers) checkUint64('a modifier', modifier);
      const usable = linearOnly ? linearOf(modifiers) : [...new Set(modifiers)];
      this.#all.set(format, usable.slice(0, MAX_MODIFIERS));
    }
    this.#modifiers = new Map(this.#all);
  }

  forgetFailures(): void {
    this.#modifiers = new Map(this.#all);
    this.#failures = 0;
  }

  modifiersOf(format: PixelFormat): bigint[] {
    return this.#modifiers.get(format) ?? [];
  }

  drop(format: PixelFormat, failed: readonly bigint[]): void {
    const left = this.modifiersOf(format).filter((modifier) => !failed.includes(modifier));
    this.#modifiers.set(format, left);
    if (++this.#failures >= MAX_FAILURES) this.#modifiers.clear();
  }

  keepLinear(): void {
    for (const [format, modifiers] of this.#modifiers)
      this.#modifiers.set(format, linearOf(modifiers));
  }

  /**
   * Its EnumFormat entries, which demand the device `name` if there is one. With `fixed`, only the
   * one that a producer has settled on.
   */
  entries(
    wanted: FormatOffer,
    name: bigint | undefined,
    fixed?: { format: PixelFormat; modifier: bigint },
  ): VideoFormat[] {
    return (wanted.rawFormats ?? [...this.#modifiers.keys()]).flatMap((format) => {
      const modifiers = this.modifiersOf(format).filter(
        (modifier) => !fixed || (fixed.format === format && fixed.modifier === modifier),
      );
      if (modifiers.length === 0) return [];
      const [first, ...others] = modifiers.map((modifier) => BigInt.asIntN(64, modifier));
      // A producer has nothing to choose where only the driver knows the layout.
      const open = !fixed && (others.length > 0 || modifiers[0] !== MODIFIER_INVALID);
      return {
        ...wanted.rawTemplate,
        format,
        modifier: open ? oneOf(first, ...others) : first,
        ...(name !== undefined && { deviceId: deviceIdBytes(name) }),
        propertyFlags: {
          modifier: open ? ['mandatory', 'dontFixate'] : ['mandatory'],
          ...(name !== undefined && { deviceId: ['mandatory'] }),
        },
      };
    });
  }
}
