import type { SecurityContextInterface } from '@pipewire-ts/protocol';
import { toProps, type PropsInit } from '../props.js';
import { ObjectProxy, type ProxyEvents } from './proxy.js';

/** Makes sockets for sandboxed programs. Daemons have one since PipeWire 1.2. */
export class SecurityContextProxy extends ObjectProxy<
  typeof SecurityContextInterface,
  ProxyEvents
> {
  /**
   * Has the daemon accept clients on a listening Unix socket. Both fds stay the caller's.
   * @param options.closeFd - The daemon stops accepting when the other end of this pipe or socket closes.
   * @param options.props - Given to those clients, which cannot change them; such as `pipewire.sec.engine`.
   */
  async create(options: { listenFd: number; closeFd: number; props: PropsInit }): Promise<void> {
    await this.call('create', { ...options, props: toProps(options.props) });
  }
}
