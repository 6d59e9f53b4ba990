import { defineDevice } from '@pipewire-ts/spa-node';

const profiles = ['off', 'on'].map((name, index) => ({ index, name, description: name }));

export default defineDevice({
  name: 'card',
  create(host) {
    const setProfile = ({ index }) => host.setProfiles(profiles, index);
    setProfile({ index: 1 });
    return { setProfile };
  },
});
