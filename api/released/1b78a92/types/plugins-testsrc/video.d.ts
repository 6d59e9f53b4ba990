import * as _pipewire_ts_spa_node from "../spa-node/index.js";
declare const _default: _pipewire_ts_spa_node.NodeDefinition<Record<never, never>, Record<never, never>, {
    readonly pattern: {
        readonly default: "bars";
        readonly values: readonly [
            "bars",
            "snow",
            "counter"
        ];
    };
}>;
export { _default as default };
