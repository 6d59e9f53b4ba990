import { SampleEncoding } from "../spa-node/index.js";
type PcmTuning = {
    format?: SampleEncoding;
    rate?: number;
    channels?: number;
    period?: number;
    headroom?: number;
};
type PcmArgs = PcmTuning & {
    device?: string;
};
type MonitorArgs = PcmTuning & {
    profile?: "duplex" | "output" | "input" | "all" | "off";
};
type CardArgs = MonitorArgs & {
    card?: number | string;
};
type SequencerArgs = {
    client?: string;
};
declare const alsaPlugins: {
    readonly monitor: URL;
    readonly card: URL;
    readonly sink: URL;
    readonly source: URL;
    readonly sequencer: URL;
};
export { type CardArgs, type MonitorArgs, type PcmArgs, type PcmTuning, type SequencerArgs, alsaPlugins };
