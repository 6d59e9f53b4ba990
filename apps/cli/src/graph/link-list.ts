import { decodeParam, type Core, type Global, type Param } from '@pipewire-ts/client';
import { extendedRegExp } from './lookup.js';
import { mirror, type Report } from './mirror.js';
import { endsOf, portNames } from './port-names.js';
import { fixed, printLines, text } from './text.js';

export interface ListFlags {
  output?: boolean;
  input?: boolean;
  links?: boolean;
  latency?: boolean;
  monitor?: boolean;
  id?: boolean;
  verbose?: boolean;
}

/** New, changed, gone, or as it was. */
type Mark = '+' | '*' | '-' | ' ';

function groupBy(globals: Global[], keysOf: (global: Global) => number[]): Map<number, Global[]> {
  const groups = new Map<number, Global[]>();
  for (const global of globals)
    for (const key of keysOf(global))
      (groups.get(key) ?? groups.set(key, []).get(key)!).push(global);
  return groups;
}

function latencyText(latency: Param<'Latency'> = {}): string {
  const {
    minQuantum = 0,
    maxQuantum = 0,
    minRate = 0,
    maxRate = 0,
    minNs = 0,
    maxNs = 0,
  } = latency;
  return `{ quantum=[ ${fixed(minQuantum)} ${fixed(maxQuantum)} ], rate=[ ${minRate} ${maxRate} ], ns=[ ${minNs} ${maxNs} ] }`;
}

function latenciesOf({ params }: Report): string[] {
  const latencies = (params.get('Latency') ?? []).flatMap((pod) => {
    try {
      return decodeParam('Latency', pod);
    } catch {
      return [];
    }
  });
  return ['input', 'output'].map((side) =>
    latencyText(latencies.findLast(({ direction }) => direction === side)),
  );
}

/** Prints ports and links as pw-link does, each time with what has changed since the last. */
class Listing {
  readonly #objects = new Map<number, Global>();
  readonly #marks = new Map<number, Mark>();
  readonly #latencies = new Map<number, { now: string[]; shown?: string[] }>();
  readonly #sides: [direction: string, pattern: RegExp][];
  readonly #withPorts: boolean;

  constructor(
    patterns: (string | undefined)[],
    private readonly flags: ListFlags,
  ) {
    const both = !flags.output && !flags.input;
    this.#withPorts = !both || !flags.links;
    const [outputs, inputs] = patterns.map((pattern) => extendedRegExp(pattern ?? ''));
    this.#sides = [];
    if (both || flags.output) this.#sides.push(['out', outputs]);
    if (both || flags.input) this.#sides.push(['in', inputs]);
  }

  note(global: Global, mark: Mark): void {
    // The daemon has reused the id.
    if (mark === '+' && this.#objects.has(global.id)) this.print();
    this.#objects.set(global.id, global);
    this.#marks.set(global.id, mark);
    if (global.type === 'Link') endsOf(global).forEach((id) => this.#touch(id));
  }

  noteLatency(report: Report): void {
    const { id } = report.global;
    const [now, shown] = [latenciesOf(report), this.#latencies.get(id)?.shown];
    this.#latencies.set(id, { now, shown });
    if (String(now) !== String(shown)) this.#touch(id);
  }

  print(): void {
    const ofType = (wanted: string): Global[] =>
      [...this.#objects.values()].filter(({ type }) => type === wanted);
    const ports = groupBy(ofType('Port'), ({ props }) => [Number(props['node.id'])]);
    const links = groupBy(this.flags.links ? ofType('Link') : [], endsOf);
    const linesOf = (node: Global): string[] =>
      this.#sides.flatMap(([direction, pattern]) =>
        (ports.get(node.id) ?? [])
          .filter((port) => this.#marks.has(port.id) && port.props['port.direction'] === direction)
          .filter((port) => pattern.test(portNames(node, port)[0]))
          .flatMap((port) => this.#portWithLinks(port, links.get(port.id) ?? [])),
      );
    printLines(ofType('Node').flatMap(linesOf));
    for (const [id, mark] of this.#marks) {
      if (mark !== '-') continue;
      this.#objects.delete(id);
      this.#latencies.delete(id);
    }
    this.#marks.clear();
  }

  #touch(id: number): void {
    if (!this.#marks.has(id)) this.#marks.set(id, '*');
  }

  #mark({ id }: Global): string {
    return this.flags.monitor ? (this.#marks.get(id) ?? ' ') : '';
  }

  #id({ id }: Global): string {
    return this.flags.id ? `${String(id).padStart(4)} ` : '';
  }

  #portWithLinks(port: Global, links: Global[]): string[] {
    if (!this.#withPorts && links.length === 0) return [];
    return [
      ...this.#portLines(port, this.#mark(port), this.flags.verbose),
      ...links.flatMap((link) => {
        const [output, input] = endsOf(link);
        const [arrow, peerId] = output === port.id ? ['|->', input] : ['|<-', output];
        const peer = this.#objects.get(peerId);
        return peer ? this.#portLines(peer, `${this.#mark(link)}${this.#id(link)}  ${arrow} `) : [];
      }),
    ];
  }

  #portLines(port: Global, prefix: string, verbose = false): string[] {
    const node = this.#objects.get(Number(port.props['node.id']));
    if (!node) return [];
    const [name, ...others] = portNames(node, port).map(text);
    return [
      prefix + this.#id(port) + name,
      ...(verbose
        ? others.map((other) => `${prefix}  ${this.flags.id ? '     ' : ''}${other}`)
        : []),
      ...(this.flags.latency ? this.#latencyLines(port) : []),
    ];
  }

  #latencyLines(port: Global): string[] {
    const latency = this.#latencies.get(port.id) ?? { now: [latencyText(), latencyText()] };
    const cameOrWent = ['+', '-'].includes(this.#marks.get(port.id) ?? ' ');
    const lines = ['input ', 'output'].map((side, index) => {
      const mark = cameOrWent
        ? this.#mark(port)
        : latency.now[index] === latency.shown?.[index]
          ? '='
          : '*';
      return `${mark}    ${side} latency:  ${latency.now[index]}`;
    });
    latency.shown = latency.now;
    return lines;
  }
}

/** Prints the list and, with `monitor`, from then on its changes. */
export async function listPorts(
  core: Core,
  patterns: (string | undefined)[],
  flags: ListFlags,
): Promise<void> {
  const listing = new Listing(patterns, flags);
  let due = true;
  const schedule = (): void => {
    if (due || !flags.monitor) return;
    due = true;
    // The roundtrip collects what belongs together, such as a node's ports.
    core.sync().then(flush, () => {});
  };
  const flush = (): void => {
    due = false;
    listing.print();
  };
  const note = (global: Global, mark: Mark): void => {
    listing.note(global, mark);
    schedule();
  };
  core.registry.globals.forEach((global) => note(global, '+'));
  if (flags.monitor)
    core.registry
      .on('add', (global) => note(global, '+'))
      .on('remove', (global) => note(global, '-'));
  if (flags.latency) {
    await mirror(core, {
      select: ({ type }) => type === 'Port',
      params: true,
      follow: flags.monitor === true,
      reported(reports) {
        for (const report of reports) listing.noteLatency(report);
        schedule();
      },
    });
  }
  flush();
}
