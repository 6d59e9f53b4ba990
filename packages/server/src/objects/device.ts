import { DeviceInterface, type ClientDeviceInterface, type Props } from '@pipewire-ts/protocol';
import { encodePod, type Pod } from '@pipewire-ts/spa-pod';
import { Charge } from '../core/accounts.js';
import { Global } from '../core/global.js';
import { mergeProps } from '../core/props.js';
import { Refusal } from '../core/refusal.js';
import type { Resource } from '../core/resource.js';
import { MAX_PARAM_BYTES, PARAM_OVERHEAD, ParamStore, type ParamInfo } from './param-store.js';
import { OWNED_KEYS, shownOf, sponsorOf } from '../core/sponsor.js';

type Kind = typeof DeviceInterface;

const IMPLEMENTER_CHANGE = { props: 2, params: 4 };
const CHANGE = { props: 1, params: 2 };
const [READABLE, RESULT_PARAM] = [2, 1];

/** A device that a client implements. Its params are fetched whenever it says that they have changed. */
export class Device extends Global<Kind> {
  readonly params: ParamStore = new ParamStore(this);
  /** The params that have come so far, by the `seq` of their enumeration. */
  readonly #fetching = new Map<number, Uint8Array[]>();
  readonly #fetchCharge = new Charge(this.account);
  #fetchedBytes = 0;
  #updates: Promise<void> = Promise.resolve();
  #seq = 0;

  constructor(
    private readonly implementer: Resource<typeof ClientDeviceInterface>,
    props: Props,
  ) {
    const { client } = implementer;
    const shown = { ...shownOf(client, props), ...client.ownership };
    const { account } = sponsorOf(client, props);
    super(client.context, DeviceInterface, shown, { owner: client, account });
    implementer.implements = this;
    implementer.answer({
      info: ({ info }) => {
        if (!info) return undefined;
        const changes = info.changeMask & IMPLEMENTER_CHANGE.props ? info.props : {};
        this.props = mergeProps(this.props, shownOf(client, changes), OWNED_KEYS);
        const infos = info.changeMask & IMPLEMENTER_CHANGE.params ? info.params : undefined;
        const update = this.#updates.then(() => this.#update(infos));
        this.#updates = update.catch(() => {});
        return update;
      },
      result: ({ seq, type, param }) => {
        const fetched = this.#fetching.get(seq);
        if (type === RESULT_PARAM && fetched && param?.param.type === 'Object')
          fetched.push(this.#charged(encodePod(param.param)));
      },
      event() {},
      // Only a session manager makes nodes of these.
      objectInfo() {},
    });
    implementer.whenDestroyed(() => this.destroy());
  }

  /** Resolves once the device has taken the param, and others can see what has come of it. */
  setParam(id: number, param: Pod, flags = 0): Promise<void> {
    const updated = (): Promise<void> => this.#updates;
    return this.implementer.forward('setParam', { id, flags, param }).then(updated, updated);
  }

  protected serve(resource: Resource<Kind>): void {
    resource.answer({
      ...this.params.methodsFor(resource),
      setParam: ({ id, param, flags }) => this.setParam(id, param, flags),
    });
    this.#describeTo(resource);
  }

  protected override dismantle(): void {
    this.#fetchCharge.release();
    this.implementer.destroy();
  }

  #charged(param: Uint8Array): Uint8Array {
    const memory = this.#fetchedBytes + param.length + PARAM_OVERHEAD;
    if (memory > 2 * MAX_PARAM_BYTES)
      throw new Refusal('E2BIG', `An object has at most ${MAX_PARAM_BYTES} bytes of params.`);
    this.#fetchCharge.set({ memory });
    this.#fetchedBytes = memory;
    return param;
  }

  async #update(infos: ParamInfo[] = this.params.infos): Promise<void> {
    const changed = this.params.changedIn(infos);
    const fetches = infos
      .filter(({ id, flags }) => changed.includes(id) && flags & READABLE)
      .map(({ id }) => {
        const seq = this.#nextSeq();
        this.#fetching.set(seq, []);
        this.implementer.send('enumParams', { seq, id, index: 0, count: 0x7fffffff, filter: null });
        return { id, seq };
      });
    if (fetches.length > 0) await this.implementer.roundtrip();
    const fetched = fetches.map(({ id, seq }) => ({ id, pods: this.#fetching.get(seq)! }));
    this.#fetching.clear();
    this.#fetchCharge.set({ memory: (this.#fetchedBytes = 0) });
    if (this.destroyed) return;
    for (const { id, pods } of fetched) this.params.replace(id, pods);
    this.params.infos = infos;
    if (!this.registered) this.implementer.client.tellBound(this.implementer.id, this);
    this.register();
    for (const resource of this.resources) this.#describeTo(resource);
    this.params.publish(changed);
    this.context.changed(this);
  }

  #nextSeq(): number {
    return (this.#seq = (this.#seq % 0x3fffffff) + 1);
  }

  #describeTo(resource: Resource<Kind>): void {
    const changeMask = CHANGE.props | CHANGE.params;
    this.params.describeTo(resource, (params) => {
      resource.send('info', { id: this.id, changeMask, props: this.props, params });
    });
  }
}
