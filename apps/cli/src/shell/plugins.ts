// The commands that run plugins and modules. Each instance has a connection of its own, and ends with that.
import { connect } from '@pipewire-ts/client';
import { parseProps } from '../props.js';
import { host } from '../run-hosts.js';
import { findPlugin, importDefinition } from '../run-plugin.js';
import type { Remote, Variable, Workspace } from './workspace.js';

type Module = Extract<Variable, { kind: 'module' }>;

async function start({ url, props, cores }: Module, remote: Remote): Promise<void> {
  const { type = 'node' } = await importDefinition(url);
  const core = await connect({ remote: remote.address, props: { 'application.name': 'pwts' } });
  const ending = new AbortController();
  const ended = (): void => {
    ending.abort();
    remote.core.off('close', ended);
    void core.close();
  };
  remote.core.on('close', ended);
  const launch = {
    core,
    url,
    settings: new Map(Object.entries(props)),
    signal: ending.signal,
    ended,
  };
  try {
    await host(launch, type);
  } catch (error) {
    ended();
    throw error;
  }
  cores.push(core);
}

export async function loadModule(workspace: Workspace, [plugin, json]: string[]): Promise<void> {
  const module: Module = {
    kind: 'module',
    label: plugin,
    url: findPlugin(plugin),
    props: parseProps('The settings', json),
    cores: [],
  };
  await start(module, workspace.remote());
  workspace.add(module);
}

export function exportModule(workspace: Workspace, [module, remote]: string[]): Promise<void> {
  return start(workspace.variable(module, 'module'), workspace.remote(remote));
}

export async function unloadModule(workspace: Workspace, [word]: string[]): Promise<void> {
  const { cores } = workspace.variable(word, 'module');
  workspace.variables.delete(Number(word));
  await Promise.all(cores.map((core) => core.close()));
}
