import { defineDevice, type ChildNode } from '@pipewire-ts/spa-node';

const profiles = [
  { index: 0, name: 'off', description: 'Off' },
  { index: 1, name: 'on', description: 'Test tone', priority: 1 },
];

export default defineDevice({
  name: 'tone-card',
  create(host) {
    let node: ChildNode | undefined;
    function setProfile({ index }: { index?: number }): void {
      if (index === 1) node ??= host.addNode('testsrc.audio');
      else node = void node?.remove();
      host.setProfiles(profiles, node ? 1 : 0);
    }
    host.setDeviceProps({
      'media.class': 'Audio/Device',
      'device.api': 'tone',
      'device.description': 'Tone card',
    });
    setProfile({ index: 1 });
    return { setProfile };
  },
});
