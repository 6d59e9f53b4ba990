import { matchRules, type Global, type Props } from '@pipewire-ts/client';
import { parseSpaJson, PipeWireError, stringifySpaJson, type SpaJson } from '@pipewire-ts/spa-pod';
import { defineModule, openNodeGroup } from '@pipewire-ts/stream';
import { Branches } from './combine-stream/branches.js';
import { combinedPort, type CombinerArgs } from './combine-stream/messages.js';
import { watchRequests } from './combine-stream/on-demand.js';
import { ARGS, branchProps, combinedProps, splits, type Args } from './combine-stream/props.js';
import { positionsOf } from './common/format.js';

const PLUGIN = new URL('./combine-stream-plugin.js', import.meta.url);

function rulesOf(args: Args): SpaJson {
  const matches = [{ 'media.class': splits(args) ? 'Audio/Sink' : 'Audio/Source' }];
  const rules = args['stream.rules'] ?? [{ matches, actions: { 'create-stream': {} } }];
  // A mistake in the rules shows now, and not when a device comes.
  matchRules(rules, {});
  return rules;
}

function toProps(value: SpaJson): Props {
  if (typeof value !== 'object' || Array.isArray(value)) {
    const message = `A stream's properties must be an object, but are ${stringifySpaJson(value)}.`;
    throw new PipeWireError('ERR_INVALID_ARGUMENT', message);
  }
  const entries = Object.entries(value ?? {}).filter(([, item]) => item !== null);
  return Object.fromEntries(
    entries.map(([key, item]) => [key, typeof item === 'string' ? item : stringifySpaJson(item)]),
  );
}

/**
 * Makes one sink that plays on several sinks, or one source that mixes several sources. It follows
 * the devices as they come and go.
 * @example
 * ```ts
 * await loadModule(core, combineStream, { 'node.name': 'everywhere' });
 * ```
 */
export default defineModule({
  name: 'combine-stream',
  description: 'Makes one sink of several sinks, or one source of several sources',
  args: ARGS,
  async load(host) {
    const { core, args, instanceName, signal, own, reportError } = host;
    const limits = { signal, timeout: Infinity };
    const rules = rulesOf(args);
    const props = combinedProps(args, instanceName);
    const positions = positionsOf(props) ?? ['FL', 'FR'];
    const shape: CombinerArgs = { splits: splits(args), channels: positions.length };

    const group = own(await openNodeGroup(core, PLUGIN, { args: shape, ...limits }));
    const ports = positions.map((_, channel) => combinedPort(channel));
    const options = { ports, positions, props, waitForLink: false, ...limits };
    const combined = own(
      await (shape.splits ? group.openCapture(options) : group.openPlayback(options)),
    );
    const compensatesLatency = args['combine.latency-compensate'];
    const branches = new Branches({
      group,
      splits: shape.splits,
      positions,
      compensatesLatency,
      reportError,
    });

    const addDevice = async ({ id, type, props: device }: Global): Promise<void> => {
      const peer = device['node.name'] ?? device['object.serial'];
      // The module's own nodes can show before their ids are known. A branch has its device's name
      // in its own, so a pattern for the device matches the branch too.
      if (type !== 'Node' || peer === props['node.name'] || branches.hasNode(peer)) return;
      for (const { 'create-stream': asked } of matchRules(rules, device)) {
        if (asked === undefined) continue;
        await branches.add(
          `device ${id}`,
          branchProps(args, instanceName, peer, toProps(asked)),
          id,
        );
      }
    };
    const onAdd = (global: Global): void => void addDevice(global).catch(reportError);
    const onRemove = ({ id }: Global): void => branches.remove((key) => key === `device ${id}`);
    core.registry.on('add', onAdd).on('remove', onRemove);
    own({ close: () => void core.registry.off('add', onAdd).off('remove', onRemove) });
    await Promise.all([...core.registry.globals.values()].map(addDevice));

    const obey = async (name: string, text: string | null): Promise<void> => {
      branches.remove((key) => key === `request ${name}`);
      if (text === null) return;
      const asked = { ...toProps(parseSpaJson(text)), 'combine.on-demand-id': name };
      await branches.add(`request ${name}`, branchProps(args, instanceName, name, asked));
    };
    if (args['combine.on-demand-streams'])
      await watchRequests(
        host,
        () => combined.id,
        (name, text) => void obey(name, text).catch(reportError),
      );
  },
});
