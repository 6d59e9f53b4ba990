import { fstatSync } from 'node:fs';
import {
  closeFd,
  duplicateFd,
  watchFd,
  type AcceptedPeer,
} from '@pipewire-ts/native-core/internal';
import { SecurityContextInterface, type Props } from '@pipewire-ts/protocol';
import { Charge } from '../core/accounts.js';
import type { Context } from '../core/context.js';
import { Global } from '../core/global.js';
import { acceptOn } from '../core/listener.js';
import { bytesOfProps, mergeProps } from '../core/props.js';
import { Refusal } from '../core/refusal.js';
import type { Resource } from '../core/resource.js';

const MAX_SOCKETS = 256;
/** The socket, and a watch on it and on its lifeline. */
const SOCKET_FDS = 5;

/** Serves the sockets that sandboxes make. Their clients are restricted unless the props say otherwise. */
export class SecurityContext extends Global<typeof SecurityContextInterface> {
  override readonly removable = false;
  readonly #sockets = new Set<() => void>();

  constructor(
    context: Context,
    private readonly admit: (peer: AcceptedPeer, props: Props) => void,
  ) {
    super(context, SecurityContextInterface, {});
    this.register();
  }

  protected serve(resource: Resource<typeof SecurityContextInterface>): void {
    const creator = resource.client;
    resource.answer({
      create: ({ listenFd, closeFd: lifeline, props: given }) => {
        if (creator.props['pipewire.sec.engine'] || !creator.trusted)
          throw new Refusal('EPERM', 'a restricted client cannot make a security context');
        if (!given['pipewire.sec.engine'])
          throw new Refusal('EINVAL', 'pipewire.sec.engine is missing');
        if (this.#sockets.size >= MAX_SOCKETS)
          throw new Refusal('ENOSPC', `there are at most ${MAX_SOCKETS} security contexts`);
        if (listenFd < 0 || !fstatSync(listenFd).isSocket())
          throw new Refusal('ENOTSOCK', 'the fd to listen on is no socket');
        const props = mergeProps({ 'pipewire.access': 'restricted' }, given, /^$/);
        this.#listen(listenFd, lifeline, props);
      },
    });
  }

  /** The socket outlives its maker, until `lifeline` hangs up. */
  #listen(listenFd: number, lifeline: number, props: Props): void {
    const usage = { fds: SOCKET_FDS, memory: bytesOfProps(props) };
    const charge = new Charge(this.context.accounts.lingering, usage);
    const cleanUps = [() => charge.release()];
    const close = (): void => {
      this.#sockets.delete(close);
      for (const cleanUp of cleanUps.splice(0).reverse()) cleanUp();
    };
    try {
      const hangUp = watchFd(lifeline, {}, close);
      cleanUps.push(() => hangUp.close());
      const fd = duplicateFd(listenFd);
      cleanUps.push(() => closeFd(fd));
      cleanUps.push(acceptOn(fd, (peer) => this.admit(peer, props)));
      this.#sockets.add(close);
    } catch (error) {
      close();
      throw error;
    }
  }

  protected override dismantle(): void {
    for (const close of this.#sockets) close();
  }
}
