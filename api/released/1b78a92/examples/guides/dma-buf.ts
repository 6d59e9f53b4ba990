import { allocateDmaBuf, DrmDevice, listDrmDevices } from '@pipewire-ts/drm';

const buffer = allocateDmaBuf(640 * 480 * 4);
await buffer.whenReady('write');
buffer.beginAccess('write');
buffer.map().fill(0xff);
buffer.endAccess('write');

const [{ id, driver }] = listDrmDevices();
const gpu = DrmDevice.open(id);
const imported = gpu.import(buffer.fd); // throws if the driver refuses it
console.log(`${driver} knows it as handle ${imported.handle}`);

for (const resource of [imported, gpu, buffer]) resource.close();
