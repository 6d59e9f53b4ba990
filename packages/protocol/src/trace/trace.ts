import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { Message } from '../frame.js';
import type { EventsOf } from '../interface.js';
import type { CoreInterface } from '../interfaces/core.js';
import { printArguments } from './arguments.js';
import { Log, parseLevels, quote, type TopicLevels } from './log.js';
import { NegotiationStory } from './negotiation.js';
import { labelOf, TracedObjects, type Call } from './objects.js';

const MESSAGES = 'conn.protocol-native';
/** These come with every request or every cycle, and would bury the rest. */
const ROUTINE = ['sync', 'done', 'ping', 'pong', 'profile'];
/** How many items of a list, or lines of a POD, are shown at the levels D and T. */
const [BRIEF, FULL] = [24, 256];

let connections = 0;
let lastSetting: string | undefined;

/** A trace for a new connection, unless `PIPEWIRE_DEBUG` asks for none. */
export function startTrace(): Trace | undefined {
  const setting = process.env.PIPEWIRE_DEBUG;
  if (!setting) return undefined;
  const { levels, ignored } = parseLevels(setting);
  if (ignored.length > 0 && setting !== lastSetting)
    process.emitWarning(
      `PIPEWIRE_DEBUG takes a level from 0 to 5 or one of XEWIDT, or topic:level, with commas between them. ${ignored.map(quote).join(', ')} is ignored.`,
    );
  lastSetting = setting;
  return Object.values(levels).some(Boolean) ? new Trace(levels) : undefined;
}

/** Describes one connection from its messages alone, so that clients and servers need no hooks. */
export class Trace {
  readonly #objects = new TracedObjects();
  /** Known from the first message on, since a client speaks first. */
  #side?: { isClient: boolean; log: Log; story: NegotiationStory };
  #introduced = false;

  constructor(private readonly levels: TopicLevels) {}

  /** Never throws: a trace must not change what the connection does. */
  message(message: Message, sent: boolean): void {
    const { isClient, log, story } = this.#open(sent);
    const object = this.#objects.get(message.id);
    const head = `${sent ? '->' : '<-'} ${labelOf(object)}`;
    try {
      const table = sent === isClient ? object.kind?.methods : object.kind?.events;
      const decoded = table?.decode(message.opcode, message.payload, message.fds);
      const unknown = { name: `opcode ${message.opcode}`, args: { payload: message.payload } };
      const call = { object, ...(decoded ?? unknown) };
      const level = ROUTINE.includes(call.name) ? 'T' : 'D';
      if (log.shows(MESSAGES, level)) {
        const limit = log.shows(MESSAGES, 'T') ? FULL : BRIEF;
        const { line, details } = printArguments(call.name, call.args, limit);
        log.write(MESSAGES, level, `${head} ${call.name} ${line}`, details);
      }
      if (!this.#introduced) this.#introduce(call, isClient, log);
      try {
        story.follow(call);
      } finally {
        this.#objects.follow(call);
      }
    } catch (error) {
      const why = quote((error as Error).message);
      log.write(MESSAGES, 'D', `${head} opcode ${message.opcode} cannot be described: ${why}`);
    }
  }

  /** Without an `error`, this side has closed the connection. */
  ended(error?: Error): void {
    const { log, story } = this.#open(false);
    story.close();
    // A peer that merely goes is no fault.
    const level = error instanceof PipeWireError ? 'E' : 'I';
    log.write('pw.core', level, error ? `ended: ${quote(error.message)}` : 'closed');
  }

  #open(isClient: boolean): { isClient: boolean; log: Log; story: NegotiationStory } {
    if (this.#side) return this.#side;
    const { threadId } = process.getBuiltinModule('node:worker_threads');
    const worker = threadId > 0 ? ` of thread ${threadId}` : '';
    const log = new Log(this.levels, `${isClient ? 'client' : 'server'} ${++connections}${worker}`);
    return (this.#side = { isClient, log, story: new NegotiationStory(log, this.#objects) });
  }

  #introduce({ object, name, args }: Call, isClient: boolean, log: Log): void {
    if (isClient ? object.id !== 0 || name !== 'info' : name !== 'updateProperties') return;
    const info = args as EventsOf<typeof CoreInterface>['info'];
    const peer = isClient
      ? `${quote(info.name)}, version ${quote(info.version)}`
      : quote(info.props['application.name'] ?? '');
    log.write('pw.core', 'I', `connected to ${peer}`);
    this.#introduced = true;
  }
}
