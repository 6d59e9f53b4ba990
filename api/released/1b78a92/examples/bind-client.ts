// Binds the newest client and prints its info, which holds more than the registry shows.
import { connect } from '@pipewire-ts/client';

const core = await connect();
const clients = [...core.registry.globals.values()].filter(({ type }) => type === 'Client');
const client = await core.registry.bind(clients.at(-1)!.id, 'Client');
console.log(client.info);
await core.close();
