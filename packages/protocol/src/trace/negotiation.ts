// Tells in words how nodes and links come to run, from the messages of one connection.
import { spaEnums, type ObjectPod, type ParamName, type Pod } from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import type { EventsOf, Interface, MethodsOf } from '../interface.js';
import { ClientNodeInterface } from '../interfaces/client-node.js';
import { CoreInterface } from '../interfaces/core.js';
import { LinkInterface, NodeInterface, PortInterface } from '../interfaces/objects.js';
import { errnoName } from './arguments.js';
import { fewestConflicts, paramInWords } from './format-words.js';
import { quote, type Level, type Log } from './log.js';
import { labelOf, type Call, type TracedObject, type TracedObjects } from './objects.js';

type Messages<Kind extends Interface> = MethodsOf<Kind> & EventsOf<Kind>;
type Tellers<Kind extends Interface> = {
  [Name in keyof Messages<Kind>]?: (object: TracedObject, args: Messages<Kind>[Name]) => void;
};
type PortAddress = { direction: number; portId: number };

const LINK_STATES = 'error unlinked init negotiating allocating paused active'.split(' ');
const COMMANDS: Record<string, string> = {
  Start: 'starts',
  Pause: 'pauses',
  Suspend: 'is suspended',
};
/** The daemon's words for a link whose ends share no format. */
const NO_FORMAT = /no more (input|output) formats/;
const PARAMS_CHANGED = 1;
/** Stands in a port's place for the formats of a node, from which a session manager picks its ports. */
const WHOLE_NODE = 'as a whole';
const MAX_LISTED = 16;

const portName = ({ direction, portId }: PortAddress): string =>
  `${spaEnums.direction.toName(direction)} port ${portId}`;

const nodeName = (node: TracedObject): string =>
  ['node', node.globalId, node.name].filter((part) => part !== undefined).join(' ');

const isOffer = (pod: Pod): pod is ObjectPod =>
  pod.type === 'Object' && pod.id === PARAM_IDS.EnumFormat;

function listed(formats: ObjectPod[]): string[] {
  const lines = formats.slice(0, MAX_LISTED).map((pod) => paramInWords('EnumFormat', pod));
  return formats.length > MAX_LISTED
    ? [...lines, `… (${formats.length - MAX_LISTED} more)`]
    : lines;
}

/** The formats that each port of a node offers, by the port's name. */
type Offers = Map<string, ObjectPod[]>;

function formatsOf(offers: Offers | undefined, ...directions: string[]): ObjectPod[] {
  return [...(offers ?? [])].flatMap(([port, formats]) =>
    directions.includes(port.split(' ')[0]) ? formats : [],
  );
}

/** The open connections of this thread. A link's two nodes are on other connections than the link. */
const stories = new Set<NegotiationStory>();

export class NegotiationStory {
  /** Tells the daemons apart, if the thread has connections to several. */
  #cookie?: number;
  readonly #offers = new Map<TracedObject, Offers>();
  /** The nodes that are not waiting for a first format: each has had a format or an error, or was closed. */
  readonly #explained = new WeakSet<TracedObject>();
  readonly #linkStates = new WeakMap<TracedObject, number>();
  /** The latest nodes for which no format fitted. Such a node is often removed at once. */
  #unmatched: { node: TracedObject; formats: ObjectPod[] }[] = [];

  constructor(
    private readonly log: Log,
    private readonly objects: TracedObjects,
  ) {
    stories.add(this);
  }

  follow({ object, name, args }: Call): void {
    const tellers = this.#tellers.get(object.kind) as Record<string, (...args: object[]) => void>;
    tellers?.[name]?.(object, args);
  }

  close(): void {
    stories.delete(this);
  }

  readonly #core: Tellers<typeof CoreInterface> = {
    info: (_, { cookie }) => (this.#cookie = cookie),
    destroy: (_, { id }) => this.#explained.add(this.objects.get(id)),
    removeId: (_, { id }) => {
      const object = this.objects.get(id);
      // Older session managers give no error when no format fits, and only remove the node.
      if (this.#offers.has(object) && !this.#explained.has(object))
        this.#noteUnmatched(object, 'is removed before any format was agreed');
      else if (object.kind === ClientNodeInterface) this.#say(object, 'is removed');
      this.#offers.delete(object);
    },
    error: (_, { id, result, message }) => {
      const object = this.objects.get(id);
      const error = `${errnoName(result)} ${quote(message)}`;
      if (object.kind !== ClientNodeInterface) {
        // Asking about an object that has just gone is routine.
        const level = ['ENOENT', 'ESTALE'].includes(errnoName(result)) ? 'D' : 'W';
        return this.log.write('pw.core', level, `error on ${labelOf(object)}: ${error}`);
      }
      this.#explained.add(object);
      if (!NO_FORMAT.test(message)) return this.#say(object, `has the error ${error}`, [], 'W');
      this.#noteUnmatched(object, `has no format in common with its peer (${error})`);
    },
  };

  readonly #clientNode: Tellers<typeof ClientNodeInterface> = {
    update: (node, { changeMask, params }) => {
      if (changeMask & PARAMS_CHANGED) this.#noteOffers(node, WHOLE_NODE, params);
    },
    portUpdate: (node, { changeMask, params, ...port }) => {
      if (changeMask === 0) this.#offers.get(node)?.delete(portName(port));
      if (changeMask & PARAMS_CHANGED) this.#noteOffers(node, portName(port), params);
    },
    setParam: (node, { id, param }) => {
      const name = spaEnums.param.toName(id) as ParamName;
      if (param && (name === 'PortConfig' || name === 'Format'))
        this.#say(node, `gets the ${name}: ${paramInWords(name, param)}`);
    },
    portSetParam: (node, { id, param, ...port }) => {
      if (id !== PARAM_IDS.Format) return;
      if (param) {
        this.#explained.add(node);
        this.#unmatched = [];
      }
      const what = param ? `gets the format ${paramInWords('Format', param)}` : 'has no format now';
      this.#say(node, `${portName(port)} ${what}`);
    },
    portUseBuffers: (node, { buffers, ...port }) => {
      if (buffers.length === 0) return this.#say(node, `${portName(port)} has no buffers now`);
      const [{ blocks, metas }] = buffers;
      const sizes = blocks.map(({ maxSize }) => maxSize).join(' + ');
      const names = metas.map(({ type }) => spaEnums.metaType.toName(type)).join(', ');
      const what = `${buffers.length} buffers of ${sizes} bytes${names && `, with ${names}`}`;
      this.#say(node, `${portName(port)} gets ${what}`);
    },
    command: (node, { command }) => {
      const verb = command.type === 'Object' && COMMANDS[spaEnums.nodeCommand.toName(command.id)];
      if (verb) this.#say(node, verb);
    },
  };

  /** A stream whose link has failed asks for its peer's formats, which then show the conflict. */
  readonly #peer: Tellers<typeof NodeInterface> = {
    param: (peer, { id, param }) => {
      if (id !== PARAM_IDS.EnumFormat || param.type !== 'Object') return;
      const name = peer.kind === PortInterface ? `port ${peer.globalId}` : nodeName(peer);
      for (const { node, formats } of this.#siblings.flatMap((story) => story.#withoutFormat)) {
        const conflicts = fewestConflicts(formats, [param]).join(', ');
        const text = `${name} differs from ${nodeName(node)} in ${conflicts}. It offers:`;
        if (conflicts && !conflicts.includes('mediaType'))
          this.log.write('pw.node', 'I', text, listed([param]));
      }
    },
  };

  readonly #link: Tellers<typeof LinkInterface> = {
    info: (link, { id, outputNodeId, inputNodeId, state, error }) => {
      if (this.#linkStates.get(link) === state) return;
      this.#linkStates.set(link, state);
      const name = `link ${id} from node ${outputNodeId} to node ${inputNodeId}`;
      const stateName = LINK_STATES[state + 2] ?? `in state ${state}`;
      if (stateName !== 'error') return this.log.write('pw.link', 'I', `${name} is ${stateName}`);
      const why = NO_FORMAT.test(error ?? '') ? this.#whyNoFormat(outputNodeId, inputNodeId) : [];
      this.log.write('pw.link', 'W', `${name} has failed: ${quote(error ?? '')}`, why);
    },
  };

  readonly #tellers = new Map<Interface | undefined, object>([
    [CoreInterface, this.#core],
    [ClientNodeInterface, this.#clientNode],
    [NodeInterface, this.#peer],
    [PortInterface, this.#peer],
    [LinkInterface, this.#link],
  ]);

  /** On an older daemon, a node for which no format fits can also just keep waiting. */
  get #withoutFormat(): { node: TracedObject; formats: ObjectPod[] }[] {
    const waiting = [...this.#offers]
      .filter(([node]) => !this.#explained.has(node))
      .map(([node, offers]) => ({ node, formats: formatsOf(offers, 'input', 'output') }));
    return [...this.#unmatched, ...waiting.slice(-2)];
  }

  get #siblings(): NegotiationStory[] {
    return [...stories].filter((story) => story.#cookie === this.#cookie);
  }

  /** A node repeats its formats with every change of another param, so only new ones are told. */
  #noteOffers(node: TracedObject, port: string, params: Pod[]): void {
    const offers = this.#offers.get(node) ?? new Map<string, ObjectPod[]>();
    const formats = params.filter(isOffer);
    const [before, now] = [offers.get(port) ?? [], formats].map(listed);
    this.#offers.set(node, offers.set(port, formats));
    if (String(before) !== String(now)) this.#say(node, `${port} offers:`, now);
  }

  #noteUnmatched(node: TracedObject, text: string): void {
    const formats = formatsOf(this.#offers.get(node), 'input', 'output');
    this.#unmatched = [...this.#unmatched.slice(-1), { node, formats }];
    this.#say(node, formats.length > 0 ? `${text}. It offers:` : text, listed(formats), 'W');
  }

  #whyNoFormat(outputNodeId: number, inputNodeId: number): string[] {
    const nodes = this.#siblings.flatMap((story) => [...story.#offers]);
    const offersOf = (id: number): Offers | undefined =>
      nodes.find(([node]) => node.globalId === id)?.[1];
    const output = formatsOf(offersOf(outputNodeId), 'output');
    const input = formatsOf(offersOf(inputNodeId), 'input');
    const conflicts = fewestConflicts(output, input);
    return [
      ...listed(output).map((line) => `the output offers ${line}`),
      ...listed(input).map((line) => `the input offers ${line}`),
      ...(conflicts.length > 0 ? [`the closest two differ in ${conflicts.join(', ')}`] : []),
    ];
  }

  #say(node: TracedObject, text: string, details?: string[], level: Level = 'I'): void {
    this.log.write('pw.node', level, `${nodeName(node)} ${text}`, details);
  }
}
