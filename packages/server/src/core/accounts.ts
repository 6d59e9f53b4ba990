// Who has caused what the server holds.
import type { Client } from './client.js';
import type { ServerLimits } from './limits.js';
import { Refusal } from './refusal.js';

const UNITS = { objects: 'objects', memory: 'bytes of memory', fds: 'fds', workers: 'workers' };
const KINDS = Object.keys(UNITS) as Kind[];
const UNLIMITED: Usage = { objects: Infinity, memory: Infinity, fds: Infinity, workers: Infinity };
/** The end of a shared limit is kept for modest clients, so that a player can always start. */
const RESERVE = 1 / 32;
const MODEST: Partial<Usage> = { objects: 64, memory: 2 << 20, fds: 64 };
/** By how much of a limit a passing charge can exceed it. */
const OVERDRAFT = 1 / 8;
const UNTRUSTED_FDS = 2048;

type Kind = keyof typeof UNITS;
export type Usage = Record<Kind, number>;

/** What is held for one client, or for a class of them. */
export class Account {
  readonly used: Usage = { objects: 0, memory: 0, fds: 0, workers: 0 };

  /** For a shared account: drops whoever uses most of it, if that is more than `least`. */
  makeRoom?: (kind: Kind, least: number, asker: Account) => boolean;

  /** `holder` starts the sentence of a refusal. */
  constructor(
    private holder: string,
    private limits: Usage,
    private parent?: Account,
  ) {}

  /** Takes on another account's limits and parent, with all that it has used. */
  become({ holder, limits, parent }: Account): void {
    for (const kind of KINDS) {
      this.parent?.add(kind, -this.used[kind]);
      parent?.add(kind, this.used[kind]);
    }
    Object.assign(this, { holder, limits, parent });
  }

  isUnder(account: Account): boolean {
    return this.parent === account || (this.parent?.isUnder(account) ?? false);
  }

  /** How much more it may use. */
  room(kind: Kind): number {
    return Math.min(...this.#rooms(kind, 0).map(({ room }) => room));
  }

  /** @throws `ENOSPC`, naming the limit. */
  check(kind: Kind, more: number, overdraft = 0): void {
    const full = this.#rooms(kind, more).find(
      ({ account, room }) => room + (overdraft && overdraft * account.limits[kind]) < more,
    )?.account;
    if (!full) return;
    const [wanted, modest] = [this.used[kind] + more, MODEST[kind] ?? 0];
    if (full !== this && wanted <= modest && full.makeRoom?.(kind, modest, this)) return;
    throw new Refusal('ENOSPC', `${full.holder} at most ${full.limits[kind]} ${UNITS[kind]}.`);
  }

  add(kind: Kind, amount: number): void {
    this.used[kind] += amount;
    this.parent?.add(kind, amount);
  }

  #rooms(kind: Kind, more: number): { account: Account; room: number }[] {
    const modest = this.used[kind] + more <= (MODEST[kind] ?? Infinity);
    const rooms = [{ account: this as Account, room: this.limits[kind] - this.used[kind] }];
    for (let account = this.parent; account; account = account.parent) {
      const limit = account.limits[kind] * (modest ? 1 : 1 - RESERVE);
      rooms.push({ account, room: limit - account.used[kind] });
    }
    return rooms;
  }
}

/** What one thing adds to an account. */
export class Charge {
  #usage: Partial<Usage> = {};
  #released = false;

  /**
   * A `passing` charge may overdraw the account a little, as its client is dropped if it is refused.
   * @throws `ENOSPC` if the account has no room for `usage`.
   */
  constructor(
    private readonly account: Account,
    usage: Partial<Usage> = {},
    private readonly passing = false,
  ) {
    this.set(usage);
  }

  /** Replaces the amounts that are named. @throws `ENOSPC`, and then changes none. */
  set(usage: Partial<Usage>): void {
    if (this.#released) return;
    const changes = (Object.keys(usage) as Kind[]).map(
      (kind) => [kind, usage[kind]! - (this.#usage[kind] ?? 0)] as const,
    );
    for (const [kind, more] of changes)
      if (more > 0) this.account.check(kind, more, this.passing ? OVERDRAFT : 0);
    for (const [kind, more] of changes) this.account.add(kind, more);
    Object.assign(this.#usage, usage);
  }

  /** For good. */
  release(): void {
    this.set({ objects: 0, memory: 0, fds: 0, workers: 0 });
    this.#released = true;
  }
}

/** The client goes a moment later, as whoever needs the room is in mid-change. */
function dropGreediest(kind: Kind, clients: Client[]): boolean {
  const [greediest] = clients.sort((a, b) => b.account.used[kind] - a.account.used[kind]);
  const reason = `has the most ${UNITS[kind]} of a server that has none left for others.`;
  if (greediest) queueMicrotask(() => greediest.evict(reason));
  return clients.length > 0;
}

/** A server's accounts. */
export class Accounts {
  /** For what the configuration and the policy make. */
  readonly server = new Account('The server has', UNLIMITED);
  /** For objects that outlive their makers, who could otherwise come back for more. */
  readonly lingering: Account;
  readonly lingeringUntrusted: Account;
  readonly #all: Account;
  readonly #untrusted: Account;
  readonly #perClient: Usage;

  constructor(limits: ServerLimits, clients: ReadonlySet<Client>) {
    const { objects, memory, fds, workers } = limits;
    this.#all = new Account('All clients have', { objects, memory, fds, workers });
    this.#untrusted = new Account(
      'All clients with limited permissions have',
      {
        objects: Math.ceil(objects / 2),
        memory: Math.ceil(memory / 2),
        fds: Math.ceil(fds / 2),
        workers,
      },
      this.#all,
    );
    this.#perClient = {
      objects: limits.objectsPerClient,
      memory: limits.memoryPerClient,
      fds: limits.fdsPerClient,
      workers: limits.workersPerClient,
    };
    for (const shared of [this.#all, this.#untrusted])
      shared.makeRoom = (kind, least, asker) => {
        // A sandbox can push out only another.
        const among = asker.isUnder(this.#untrusted) ? this.#untrusted : shared;
        return dropGreediest(
          kind,
          [...clients].filter(
            ({ account }) => account.isUnder(among) && account.used[kind] > least,
          ),
        );
      };
    this.lingering = new Account('Lingering objects have', this.#perClient, this.#all);
    this.lingeringUntrusted = this.open(
      false,
      'Lingering objects of clients with limited permissions have',
    );
  }

  open(trusted: boolean, holder = 'A client with limited permissions has'): Account {
    const usual = this.#perClient;
    if (trusted) return new Account('A client has', usual, this.#all);
    const limits = {
      ...usual,
      memory: Math.ceil(usual.memory / 8),
      fds: Math.min(usual.fds, UNTRUSTED_FDS),
    };
    return new Account(holder, limits, this.#untrusted);
  }
}
