import { dmaBufSupport, formatDeviceId, makeDeviceId } from '@pipewire-ts/drm';
import { closeFd, createMemfd } from '@pipewire-ts/native-core';

export const gpu = (minor) => makeDeviceId(226, minor);

/** Made-up devices, as in upstream's example: negotiation needs no GPU, and memfds stand in. */
export function madeUp(devices, modifiers, more) {
  const [asked, used] = [[], new Set()];
  const dmaBuf = dmaBufSupport({
    devices,
    formats: (id) => (asked.push(formatDeviceId(id)), [{ format: 'RGBA', modifiers }]),
    allocate({ deviceId, width, height, modifiers: [modifier] }) {
      used.add(formatDeviceId(deviceId));
      const fd = createMemfd('image', 64 + 4 * width * height);
      return { modifier, planes: [{ fd, offset: 64, stride: 4 * width }], resource: fd };
    },
    import: ({ deviceId = 0n }) => void used.add(formatDeviceId(deviceId)),
    release: (fd) => typeof fd === 'number' && closeFd(fd),
    explicitSync: false,
    ...more,
  });
  return { dmaBuf, asked, used };
}
