export type { CardArgs, MonitorArgs, PcmArgs, PcmTuning, SequencerArgs } from './args.js';
export { alsaPlugins } from './plugins.js';
