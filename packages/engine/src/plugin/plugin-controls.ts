// Passes changes of props and params on to a plugin's worker.
import type { PropValue } from '@pipewire-ts/spa-node';
import { changesIn, checkProps, type PluginWorker } from '@pipewire-ts/spa-node/internal';
import { decodeParam, type Pod } from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';

/** Changes all the given props or, if one of them is wrong, none. */
export function changeProps(worker: PluginWorker, changes: Record<string, PropValue>): void {
  const { state } = worker;
  checkProps(state.name, state.declared, changes);
  state.values = { ...state.values, ...changes };
  if (Object.keys(changes).length > 0) worker.tell({ type: 'props', changes });
}

/** Takes a param from a peer: Props go to `setProps`, and one of the plugin's own to the worker. */
export function passParam(
  worker: PluginWorker,
  id: number,
  param: Pod,
  setProps: (changes: Record<string, PropValue>) => void,
): void {
  if (id === PARAM_IDS.Props) return setProps(changesIn(worker.state, decodeParam('Props', param)));
  const name = [...worker.state.params.keys()].find((own) => PARAM_IDS[own] === id);
  if (name) worker.tell({ type: 'param', name, value: decodeParam(name, param) });
}
