import type { SecurityContextInterface } from '@pipewire-ts/protocol';
import { toProps, type PropsInit } from '../props.js';
import { ObjectProxy, type ProxyEvents } from './proxy.js';

/** Makes sockets for sandboxed programs. Daemons have one since PipeWire 1.2. */
export class SecurityContextProxy extends ObjectProxy<
  typeof SecurityContextInterface,
  ProxyEvents
> {
  /** Has the daemon accept clients on another socket. The caller still closes both fds. */
  async create(options: {
    /** A Unix socket that is bound and listening. */
    listenFd: number;
    /** The daemon stops accepting when the other end of this pipe or socket closes. */
    closeFd: number;
    /** Props for each client of the socket, such as `pipewire.sec.engine`. A client cannot change them. */
    props: PropsInit;
  }): Promise<void> {
    await this.call('create', { ...options, props: toProps(options.props) });
  }
}
