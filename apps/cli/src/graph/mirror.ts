import type { Core, CoreInfo, Global, ParamId, ParamInfo, Proxies } from '@pipewire-ts/client';
import type { Pod } from '@pipewire-ts/spa-pod';

const INFO_TYPES = ['Client', 'Device', 'Factory', 'Link', 'Module', 'Node', 'Port'] as const;
type InfoType = (typeof INFO_TYPES)[number];

/** An object's type together with its info. */
export type Details =
  | { [Type in InfoType]: { type: Type; info: Proxies[Type]['info'] } }[InfoType]
  | { type: 'Core'; info: CoreInfo }
  | { type: 'Metadata'; info?: undefined; entries: Proxies['Metadata']['entries'] }
  | { type: 'Other'; info?: undefined };

/** An object as it is now, and how it differs from its last report. */
export type Report = Details & {
  global: Global;
  first: boolean;
  /** Takes the name of a field of `info`. All have changed in a first report. */
  changed: (field: string) => boolean;
  params: ReadonlyMap<ParamId, Pod[]>;
  changedParams: ReadonlySet<ParamId>;
};

export interface MirrorOptions {
  select?: (global: Global) => boolean;
  /** Whether to fetch the values of params. */
  params: boolean;
  follow: boolean;
  /** `more` says that the batch goes on in the next call. */
  reported(reports: Report[], more: boolean): void;
  /** An object that was reported has gone. */
  removed?(last: Report): void;
}

type Fields = Partial<Record<string, unknown>> & { params?: ParamInfo[] };

/** Follows one object. */
class Subject {
  last?: Report;
  #proxy?: Proxies[InfoType | 'Metadata'];
  #knownParams: ParamInfo[] = [];
  readonly #params = new Map<ParamId, Pod[]>();
  #staleParams = new Set<ParamId>();
  readonly #staleEntries = new Set<string>();

  constructor(
    private readonly core: Core,
    readonly global: Global,
    private readonly touched: (subject: Subject) => void,
  ) {}

  async report(withParams: boolean): Promise<Report> {
    if (!this.last) await this.#bind();
    const details = this.#details();
    const changedParams = this.#staleParams;
    this.#staleParams = new Set();
    if (withParams) await this.#fetch(changedParams);
    const [before, now] = [this.last?.info, details.info] as (Fields | undefined)[];
    return {
      ...details,
      global: this.global,
      first: !this.last,
      changed: (field) => !before || before[field] !== now?.[field],
      params: this.#params,
      changedParams,
    };
  }

  close(): void {
    this.#proxy?.close();
  }

  async #bind(): Promise<void> {
    const { id, type } = this.global;
    // Its id may be another object's by now.
    if (this.core.registry.globals.get(id) !== this.global) return;
    if (![...INFO_TYPES, 'Metadata'].includes(type)) return;
    try {
      this.#proxy = await this.core.registry.bind(id, type as InfoType | 'Metadata');
    } catch {
      // It has gone, or is closed to us: the registry's entry is all that there is.
      return;
    }
    if ('entries' in this.#proxy) {
      this.#proxy.on('property', ({ subject, key }) => {
        this.#staleEntries.add(`${subject} ${key}`);
        this.touched(this);
      });
      return;
    }
    const proxy = this.#proxy as Proxies['Node'];
    this.#noteParams(proxy.info?.params);
    proxy.on('info', ({ params }) => {
      this.#noteParams(params);
      this.touched(this);
    });
  }

  #details(): Details {
    const proxy = this.#proxy;
    if (this.global.type === 'Core') return { type: 'Core', info: this.core.info };
    if (proxy && 'entries' in proxy) {
      const entries = proxy.entries.filter(
        ({ subject, key }) => !this.last || this.#staleEntries.has(`${subject} ${key}`),
      );
      this.#staleEntries.clear();
      return { type: 'Metadata', entries };
    }
    return (
      proxy?.info ? { type: this.global.type, info: proxy.info } : { type: 'Other' }
    ) as Details;
  }

  #noteParams(params: ParamInfo[] = []): void {
    for (const { name, serial, readable } of params) {
      const known = this.#knownParams.find((param) => param.name === name);
      if (known?.serial !== serial || known.readable !== readable) this.#staleParams.add(name);
    }
    this.#knownParams = params;
  }

  async #fetch(names: Set<ParamId>): Promise<void> {
    const proxy = this.#proxy as Proxies['Node'];
    const fetch = async ({ name, readable }: ParamInfo): Promise<void> => {
      // Some objects list a param and then refuse it.
      this.#params.set(name, readable ? await proxy.enumParamPods(name).catch(() => []) : []);
    };
    await Promise.all(this.#knownParams.filter(({ name }) => names.has(name)).map(fetch));
  }
}

/** Asking for all objects at once would keep all their answers in memory together. */
const SLICE = 32;

/** Reports all objects as one batch, and resolves. With `follow`, each later change is in a batch too. */
export async function mirror(core: Core, options: MirrorOptions): Promise<void> {
  const subjects = new Map<number, Subject>();
  const due = new Set<Subject>();
  const gone: Report[] = [];
  let queue = Promise.resolve();

  function deliver(slice: Subject[], reports: Report[], more: boolean): void {
    const current = reports.filter(({ global }) => core.registry.globals.get(global.id) === global);
    if (options.follow) for (const report of current) subjects.get(report.global.id)!.last = report;
    else slice.forEach((subject) => subject.close());
    options.reported(current, more);
  }
  async function flush(): Promise<void> {
    // The registry also empties when the connection ends.
    if (core.closed) return;
    gone.splice(0).forEach((last) => options.removed?.(last));
    const batch = [...due];
    due.clear();
    const ask = (): [Subject[], Promise<Report[]>] => {
      const slice = batch.splice(0, SLICE);
      return [slice, Promise.all(slice.map((subject) => subject.report(options.params)))];
    };
    // The daemon works on the next slice while this one is printed.
    for (let next = ask(); next[0].length > 0;) {
      const [slice, answers] = next;
      next = ask();
      const reports = await answers;
      if (core.closed) return;
      deliver(slice, reports, next[0].length > 0);
    }
  }
  function schedule(): void {
    if (due.size + gone.length === 0) queue = queue.then(flush);
  }
  function touch(subject: Subject): void {
    schedule();
    due.add(subject);
  }
  function add(global: Global): void {
    if (options.select?.(global) === false) return;
    const subject = new Subject(core, global, options.follow ? touch : () => {});
    if (options.follow) subjects.set(global.id, subject);
    touch(subject);
  }
  function remove({ id }: Global): void {
    const last = subjects.get(id)?.last;
    subjects.delete(id);
    if (!last) return;
    schedule();
    gone.push(last);
  }

  core.registry.globals.forEach(add);
  if (options.follow) {
    core.registry.on('add', add).on('remove', remove);
    core.on('info', () => subjects.has(0) && touch(subjects.get(0)!));
  }
  await queue;
  // Throws the reason.
  if (core.closed) await core.sync();
}
