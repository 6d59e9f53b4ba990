import { DeviceInterface, type ClientDeviceInterface, type Props } from '@pipewire-ts/protocol';
import type { Pod } from '@pipewire-ts/spa-pod';
import { Global } from '../core/global.js';
import { mergeProps } from '../core/props.js';
import type { Resource } from '../core/resource.js';
import { ParamStore, type ParamInfo } from './param-store.js';

type Kind = typeof DeviceInterface;

export const OWNED_KEYS = /^(object\.(id|serial)|client\.id|factory\.id)$/;
const IMPLEMENTER_CHANGE = { props: 2, params: 4 };
const CHANGE = { props: 1, params: 2 };
const [READABLE, RESULT_PARAM, MAX_PARAMS] = [2, 1, 4096];

/** A device that a client implements. Its params are fetched whenever it says that they have changed. */
export class Device extends Global<Kind> {
  readonly params = new ParamStore();
  readonly #fetching = new Map<number, Pod[]>();
  #updates: Promise<void> = Promise.resolve();
  #seq = 0;

  constructor(
    private readonly implementer: Resource<typeof ClientDeviceInterface>,
    props: Props,
  ) {
    const { client } = implementer;
    super(client.context, DeviceInterface, { ...props, ...client.ownership }, client);
    implementer.implements = this;
    implementer.answer({
      info: ({ info }) => {
        if (!info) return undefined;
        const changes = info.changeMask & IMPLEMENTER_CHANGE.props ? info.props : {};
        this.props = mergeProps(this.props, changes, OWNED_KEYS);
        const infos = info.changeMask & IMPLEMENTER_CHANGE.params ? info.params : undefined;
        const update = this.#updates.then(() => this.#update(infos));
        this.#updates = update.catch(() => {});
        return update;
      },
      result: ({ seq, type, param }) => {
        const pods = this.#fetching.get(seq);
        if (type === RESULT_PARAM && param && pods && pods.length < MAX_PARAMS)
          pods.push(param.param);
      },
      event() {},
      // Only a session manager makes nodes of these.
      objectInfo() {},
    });
    implementer.whenDestroyed(() => this.destroy());
    this.whenDestroyed(() => implementer.destroy());
  }

  protected serve(resource: Resource<Kind>): void {
    resource.answer({
      ...this.params.methodsFor(resource),
      setParam: async (args) => {
        this.implementer.send('setParam', args);
        await this.implementer.roundtrip();
        await this.#updates;
      },
    });
    this.#sendInfo(resource);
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
    for (const { id, pods } of fetched) this.params.replace(pods, id);
    this.params.infos = infos;
    if (!this.registered && !this.destroyed)
      this.implementer.client.tellBound(this.implementer.id, this);
    this.register();
    for (const resource of this.resources) this.#sendInfo(resource);
    this.params.publish(changed);
  }

  #nextSeq(): number {
    return (this.#seq = (this.#seq % 0x3fffffff) + 1);
  }

  #sendInfo(resource: Resource<Kind>): void {
    resource.send('info', {
      id: this.id,
      changeMask: CHANGE.props | CHANGE.params,
      props: this.props,
      params: this.params.infos,
    });
  }
}
