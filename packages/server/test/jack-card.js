// A card with jacks, which no emulated one has. A test plugs them through `globalThis.jackCard`.
import { defineDevice } from '@pipewire-ts/spa-node';

const QUIET = { mute: true, channelVolumes: [0, 0] };

export default defineDevice({
  name: 'jack-card',
  create(host) {
    const plugged = { hdmi: false, headphones: false };
    const volumes = [QUIET, QUIET];
    let [profile, route] = [0, 0];
    const when = (jack) => (plugged[jack] ? 'yes' : 'no');
    const publish = () => {
      const profiles = [
        { name: 'off', priority: 0, available: 'yes' },
        { name: 'analog', priority: 10, available: 'unknown' },
        { name: 'hdmi', priority: 20, available: when('hdmi') },
      ].map((each, index) => ({ ...each, index }));
      const routes = [
        { name: 'speaker', priority: 1, available: 'unknown' },
        { name: 'headphones', priority: 2, available: when('headphones') },
      ].map((each, index) => ({
        ...each,
        index,
        direction: 'output',
        profiles: [1],
        devices: [0],
      }));
      host.setProfiles(profiles, profile);
      const active = { ...routes[route], device: 0, profile, props: volumes[route] };
      host.setRoutes(routes, profile === 1 ? [active] : []);
    };
    globalThis.jackCard = (jacks) => (Object.assign(plugged, jacks), publish());
    publish();
    return {
      setProfile: ({ index }) => ((profile = index), publish()),
      setRoute({ index, props }) {
        volumes[(route = index)] = { ...volumes[index], ...props };
        publish();
      },
    };
  },
});
