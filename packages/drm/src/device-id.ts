import { checkInteger, checkUint64 } from './errors.js';

/** A `dev_t` in glibc's encoding, which is also `rdev` of `fs.stat` with `bigint: true`. */
export function makeDeviceId(major: number, minor: number): bigint {
  checkInteger('a major number', major, 0, 2 ** 32 - 1);
  checkInteger('a minor number', minor, 0, 2 ** 32 - 1);
  const [high, low] = [BigInt(major), BigInt(minor)];
  return ((high >> 12n) << 44n) | ((low >> 8n) << 20n) | ((high & 0xfffn) << 8n) | (low & 0xffn);
}

/** A `dev_t` as `major:minor`, such as `'226:128'`. */
export function formatDeviceId(id: bigint): string {
  checkUint64('a device id', id);
  const major = ((id >> 44n) << 12n) | ((id >> 8n) & 0xfffn);
  const minor = (((id >> 20n) & 0xffffffn) << 8n) | (id & 0xffn);
  return `${major}:${minor}`;
}
