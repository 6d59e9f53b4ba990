import type { WaitOptions } from '@pipewire-ts/client';
import { Emitter, withDeadline } from '@pipewire-ts/client/internal';
import type { HostedPlugin } from '@pipewire-ts/engine';
import type { PropValue } from '@pipewire-ts/spa-node';
import type { LifeCycle } from './life-cycle.js';

/** The events of a node that runs a plugin. */
export interface PluginEvents {
  /** The plugin has called `postMessage`. `data` is a copy of what it posted. */
  message: [data: unknown];
}

/** Carries the user's calls to a plugin on its worker, and the plugin's messages and errors back. */
export class PluginControl extends Emitter<PluginEvents & { error: [error: Error] }> {
  constructor(
    private readonly life: Pick<LifeCycle, 'checkOpen' | 'published' | 'setActive'>,
    private readonly plugin: HostedPlugin,
  ) {
    super();
    plugin.onError = (error) => this.notify('error', error);
    plugin.onMessage = (data) => this.notify('message', data);
  }

  getProps(): Record<string, PropValue> {
    return { ...this.plugin.state.values };
  }

  async setProps(props: Record<string, PropValue>): Promise<void> {
    this.life.checkOpen();
    this.plugin.setProps(props);
    await this.life.published();
  }

  postMessage(data: unknown): void {
    this.life.checkOpen();
    this.plugin.tell({ type: 'message', data });
  }

  async setPaused(paused: boolean): Promise<void> {
    this.life.checkOpen();
    this.life.setActive(!paused);
    await this.life.published();
  }

  async reload(limits: WaitOptions): Promise<void> {
    this.life.checkOpen();
    await this.plugin.reload((loaded) =>
      withDeadline(
        limits,
        () => 'the plugin to start again',
        () => loaded,
      ),
    );
    await this.life.published();
  }
}
