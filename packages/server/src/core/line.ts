import { Connection, type Message } from '@pipewire-ts/protocol';
import { decodePod, encodePod } from '@pipewire-ts/spa-pod';
import { Charge, type Account } from './accounts.js';
import { Outbox } from './outbox.js';
import { Pace } from './pace.js';
import { Refusal } from './refusal.js';

/** Room for an object's params and properties. */
const MAX_MESSAGE_BYTES = 5 << 20;
/** What a client can send before it has permissions. */
const MAX_HELD_BYTES = 1 << 20;
const HELD_MESSAGE_BYTES = 256;
/** Other clients' calls cannot fill a connection beyond this, and so have its client dropped. */
const MAX_BEHIND_BYTES = 8 << 20;
/** With this much unread, reports wait. */
const CONGESTED = { bytes: 128 << 10, fds: 256 };
/** So much is part of any connection, and no reason to drop one from a server that is full. */
const FREE = { bytes: 384 << 10, fds: 32 };

/** The client at the end of a line. */
export interface LineOwner {
  readonly account: Account;
  /** Whether it has to leave time to others. */
  readonly paced: boolean;
  isTrusted(): boolean;
  /** The memory of its requests that are under way. */
  pendingBytes(): number;
  /** Whether it has the permission to be served. */
  isAdmitted(): boolean;
  /** False for a request that has to wait for that permission. */
  serve(message: Message): boolean;
  /** It reads again, after it was congested. */
  relieved(): void;
  /** `reason` says what it has done wrong, if anything. */
  ended(reason?: string): void;
}

/** One client's socket, with the time and the memory that its traffic takes. */
export class Line {
  readonly pace: Pace;
  readonly outbox = new Outbox(
    () => this.congested,
    (error) => this.#fail(`cannot be sent a message: ${(error as Error).message}`),
  );
  readonly #connection: Connection;
  readonly #charge: Charge;
  readonly #held: (Omit<Message, 'payload'> & { bytes: Uint8Array })[] = [];
  #heldBytes = 0;
  #receiveBytes = 0;
  #wasCongested = false;
  #closed = false;
  #failure?: string;

  /** It takes over `fd`. */
  constructor(
    fd: number,
    private readonly owner: LineOwner,
  ) {
    const pause = { rest: () => this.#connection.pause(), goOn: () => this.goOn() };
    this.pace = new Pace(owner.paced ? pause : undefined);
    this.#charge = new Charge(owner.account, {}, true);
    this.#connection = new Connection(fd, {
      message: (message) => this.#receive(message),
      ended: () => owner.ended(this.#failure),
      reserve: (bytes) => this.#reserve(bytes),
      flushed: () => this.#flushed(),
    });
  }

  /** Before another client's request sends it `bytes`. @throws `EBUSY` if it has no room for them. */
  checkKeepsUp(bytes = 0): void {
    const { unsent } = this.#connection;
    const beyondFree = unsent.bytes + bytes - FREE.bytes;
    const room = beyondFree > 0 ? this.owner.account.room('memory') / 2 : 0;
    if (unsent.bytes > MAX_BEHIND_BYTES || Math.min(beyondFree, bytes) > room)
      throw new Refusal('EBUSY', 'the client that has this object has yet to read earlier calls');
  }

  /** Whether the client is behind with its reading. Its owner is told when that is over. */
  get congested(): boolean {
    const { bytes, fds } = this.#connection.unsent;
    const congested = bytes > CONGESTED.bytes || fds > CONGESTED.fds;
    this.#wasCongested ||= congested;
    return congested;
  }

  /** Returns the message's `seq`. */
  send(message: Omit<Message, 'seq'>): number {
    const seq = this.#connection.nextSeq;
    try {
      if (!this.#closed) this.#connection.send(message);
    } catch (error) {
      // The client would be left with a wrong picture.
      this.#fail(`cannot be sent a message: ${(error as Error).message}`);
    }
    this.settle();
    return seq;
  }

  /** Charges the client for what waits on its line, or drops it. */
  settle(): void {
    const { bytes, fds } = this.#connection.unsent;
    const memory =
      bytes + this.outbox.bytes + this.#heldBytes + this.#receiveBytes + this.owner.pendingBytes();
    const { unclaimedFds } = this.#connection;
    if (unclaimedFds > 0 && !this.owner.isAdmitted())
      this.#fail('has sent fds without permission.');
    try {
      this.#charge.set({
        memory: Math.max(memory - FREE.bytes, 0),
        fds: Math.max(fds - (this.owner.isTrusted() ? FREE.fds : 0), 0) + unclaimedFds,
      });
    } catch (error) {
      this.#fail(`has too much waiting on its connection. ${(error as Error).message}`);
    }
  }

  /** Goes on with whatever has waited for time, room or permission. */
  goOn(): void {
    this.outbox.run();
    while (
      this.#held.length > 0 &&
      this.owner.isAdmitted() &&
      !this.pace.resting &&
      !this.#closed
    ) {
      const { bytes, ...header } = this.#held.shift()!;
      this.#heldBytes -= bytes.length + HELD_MESSAGE_BYTES;
      this.#receive({ ...header, payload: decodePod(bytes) });
    }
    if (!this.pace.resting) this.#connection.resume();
  }

  close(): void {
    this.#closed = true;
    this.#connection.close();
    this.outbox.clear();
    this.#charge.release();
  }

  #receive(message: Message): void {
    if (this.#closed || this.pace.spend(() => this.owner.serve(message))) return;
    const { payload, ...header } = message;
    const bytes = encodePod(payload);
    this.#held.push({ ...header, bytes });
    this.#heldBytes += bytes.length + HELD_MESSAGE_BYTES;
    if (message.fds.length > 0 || this.#heldBytes > MAX_HELD_BYTES)
      this.#fail('has sent too much without permission.');
    this.settle();
  }

  #reserve(bytes: number): void {
    const most = this.owner.isAdmitted() ? MAX_MESSAGE_BYTES : MAX_HELD_BYTES;
    if (bytes > most) this.#fail(`has sent a message of ${bytes} bytes. The most is ${most}.`);
    this.#receiveBytes = bytes;
    this.settle();
    if (this.#failure) throw new Error(this.#failure);
  }

  #flushed(): void {
    this.settle();
    if (!this.#wasCongested || this.congested) return;
    this.#wasCongested = false;
    setImmediate(() => {
      if (this.#closed) return;
      this.pace.spend(() => this.outbox.run());
      this.owner.relieved();
    });
  }

  /** The client goes a moment later, as the caller may be in mid-change. */
  #fail(reason: string): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#failure = reason;
    queueMicrotask(() => this.owner.ended(reason));
  }
}
