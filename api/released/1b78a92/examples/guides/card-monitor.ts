import { defineMonitor } from '@pipewire-ts/spa-node';

export default defineMonitor({
  name: 'cards',
  create(host) {
    // When it is unplugged, call remove() on the result.
    host.addDevice(new URL('./tone-card.js', import.meta.url), {
      props: { 'device.name': 'card-2' },
    });
    return {};
  },
});
