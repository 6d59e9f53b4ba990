// Lists the daemon's objects.
import { connect } from '@pipewire-ts/client';

const core = await connect();
for (const { id, type, props } of core.registry.globals.values()) console.log(id, type, props);
await core.close();
