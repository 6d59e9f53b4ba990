import { fstatSync } from 'node:fs';
import {
  closeFd,
  duplicateFd,
  watchFd,
  type AcceptedPeer,
} from '@pipewire-ts/native-core/internal';
import { SecurityContextInterface, type Props } from '@pipewire-ts/protocol';
import type { Context } from '../core/context.js';
import { Global } from '../core/global.js';
import { acceptOn } from '../core/listener.js';
import { mergeProps } from '../core/props.js';
import { Refusal } from '../core/refusal.js';
import type { Resource } from '../core/resource.js';

const MAX_SOCKETS = 256;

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
        if (creator.props['pipewire.sec.engine'] || creator.restricted)
          throw new Refusal('EPERM', 'a restricted client cannot make a security context');
        if (!given['pipewire.sec.engine'])
          throw new Refusal('EINVAL', 'pipewire.sec.engine is missing');
        if (this.#sockets.size >= MAX_SOCKETS)
          throw new Refusal('ENOSPC', `there are at most ${MAX_SOCKETS} security contexts`);
        if (listenFd < 0 || !fstatSync(listenFd).isSocket())
          throw new Refusal('ENOTSOCK', 'the fd to listen on is no socket');
        const props = mergeProps({ 'pipewire.access': 'restricted' }, given, /^$/);
        const close = (): void => {
          this.#sockets.delete(close);
          hangUp.close();
          stop();
          closeFd(fd);
        };
        const hangUp = watchFd(lifeline, {}, close);
        const fd = duplicateFd(listenFd);
        const stop = acceptOn(fd, (peer) => this.admit(peer, props));
        this.#sockets.add(close);
      },
    });
  }

  protected override dismantle(): void {
    for (const close of this.#sockets) close();
  }
}
