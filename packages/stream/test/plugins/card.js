import { defineDevice } from '@pipewire-ts/spa-node';

const PROFILES = [
  { index: 0, name: 'off', description: 'Off', priority: 0, available: 'yes' },
  { index: 1, name: 'on', description: 'On', priority: 1, available: 'yes' },
];
const ROUTE = { index: 0, direction: 'input', name: 'line', profiles: [1], devices: [0] };

/** A card with one source, whose level is its route's volume. */
export default defineDevice({
  name: 'card',
  create(host) {
    const { name = 'card-source', log = [] } = host.args;
    let props = { mute: false, channelVolumes: [1], channelMap: ['MONO'] };
    let node;
    const publish = () => {
      host.setProfiles(PROFILES, node ? 1 : 0);
      host.setRoutes([ROUTE], node ? [{ ...ROUTE, device: 0, profile: 1, props }] : []);
    };
    const setProfile = ({ index }) => {
      if (index > 1) throw new Error(`There is no profile ${index}.`);
      if (index === 0) node = void node?.remove();
      else
        node ??= host.addNode(new URL('./tone.js', import.meta.url), {
          props: { 'node.name': name, 'media.class': 'Audio/Source', 'card.profile.device': 0 },
        });
      publish();
    };
    host.setDeviceProps({ 'device.description': 'Test Card', 'media.class': 'Audio/Device' });
    setProfile({ index: 1 });
    return {
      setProfile,
      setRoute(route) {
        props = { ...props, ...route.props };
        log.push(props.channelVolumes[0]);
        publish();
      },
      destroy: () => log.push('destroyed'),
    };
  },
});
