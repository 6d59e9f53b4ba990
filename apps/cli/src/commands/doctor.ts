import { subcommand } from '../subcommand.js';
import type { RemoteFlags } from '../with-core.js';

export default subcommand('doctor', {
  summary: 'check the daemon, the session manager, realtime priority and devices',
  remote: '-r',
  examples: ['pwts doctor'],
}).action(async (flags: RemoteFlags) => (await import('../doctor/doctor.js')).doctor(flags));
