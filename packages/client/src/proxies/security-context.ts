import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { closeFd, createSocketPair, listenUnix } from '@pipewire-ts/native-core/internal';
import type { SecurityContextInterface } from '@pipewire-ts/protocol';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { invalidArgument } from '../errors.js';
import { toProps, type PropsInit } from '../props.js';
import { ObjectProxy, type ProxyEvents } from './proxy.js';

/** A socket from {@link SecurityContextProxy.listen}. */
export interface SecuritySocket extends Disposable {
  /** Removes the socket, so that no further client can connect. Idempotent. */
  close(): void;
}

const OWNER_ONLY = 0o600;

function listenAt(path: string): number {
  try {
    return listenUnix(path, OWNER_ONLY);
  } catch (cause) {
    const { code = 'ERR_INVALID_ARGUMENT', message } = cause as NodeJS.ErrnoException;
    throw new PipeWireError(code, `Cannot make the socket ${path}: ${message}`, { cause });
  }
}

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

  /**
   * Makes a socket, for this user only, on which the daemon accepts clients until the socket is
   * closed or this process ends.
   * @throws An errno's name, such as `EADDRINUSE` if the path exists.
   */
  async listen(options: {
    /** The path of the new socket. */
    path: string;
    /** Props for each client of the socket. They must have `pipewire.sec.engine`. */
    props: PropsInit;
  }): Promise<SecuritySocket> {
    if (typeof options?.path !== 'string' || !/^[^\0]+$/.test(options.path))
      throw invalidArgument('path', 'a path', options?.path);
    const path = resolve(options.path);
    const fds = [listenAt(path)];
    const close = (): void => {
      if (fds.length > 0) rmSync(path, { force: true });
      for (const fd of fds.splice(0)) closeFd(fd);
    };
    try {
      fds.push(...createSocketPair());
      await this.create({ listenFd: fds[0], closeFd: fds[1], props: options.props });
    } catch (error) {
      close();
      throw error;
    }
    return { close, [Symbol.dispose]: close };
  }
}
