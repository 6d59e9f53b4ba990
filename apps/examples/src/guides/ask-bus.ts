// Prints the version of the ScreenCast portal.
import { connectBus } from '@pipewire-ts/dbus';

const bus = await connectBus('session');
const portal = {
  destination: 'org.freedesktop.portal.Desktop',
  path: '/org/freedesktop/portal/desktop',
  interface: 'org.freedesktop.portal.ScreenCast',
};
console.log(await bus.getProperty(portal, 'version'));
bus.close();
