import * as _pipewire_ts_spa_node from "../spa-node/index.js";
declare const _default: _pipewire_ts_spa_node.NodeDefinition<Record<never, never>, Record<never, never>, {
    readonly wave: {
        readonly default: "sine";
        readonly values: readonly [
            "sine",
            "square",
            "noise"
        ];
    };
    readonly frequency: {
        readonly default: 440;
        readonly min: 0;
        readonly max: 384000;
        readonly description: "In Hz";
    };
    readonly amplitude: {
        readonly default: 0.5;
        readonly min: 0;
        readonly max: 1;
        readonly description: "The peak, of full scale";
    };
}>;
export { _default as default };
