import type { Props } from '@pipewire-ts/client';
import { PipeWireError, type ChannelPosition } from '@pipewire-ts/spa-pod';
import type { AudioStream, NodeGroup } from '@pipewire-ts/stream';
import { namedPositions, reportUpmix } from '../common/format.js';
import { branchPort, type CombinerMessage } from './messages.js';

/** A plugin has no more ports in one direction. */
const MAX_CHANNELS = 64;
/** A peer can report any latency, and each second of it costs memory. */
const MAX_COMPENSATION_SECONDS = 10;

export interface BranchSetup {
  group: NodeGroup;
  splits: boolean;
  /** The combined node's channels. */
  positions: readonly ChannelPosition[];
  compensatesLatency: boolean;
  reportError: (error: Error) => void;
}

interface Branch {
  id: number;
  /** Names the device or the request that the branch exists for. */
  key: string;
  nodeName: string;
  channels: number;
  removed: AbortController;
  stream?: AudioStream;
}

/** The streams between a combined node and its devices. A branch that fails ends alone. */
export class Branches {
  readonly #all = new Set<Branch>();
  #lastId = 0;

  constructor(private readonly setup: BranchSetup) {}

  /** Opens a branch to the node `target`, or else where its props say. Failures are reported. */
  async add(key: string, props: Props, target?: number): Promise<void> {
    const { group, splits, reportError } = this.setup;
    const branch: Branch = {
      id: ++this.#lastId,
      key,
      nodeName: props['node.name'],
      channels: 0,
      removed: new AbortController(),
    };
    const { signal } = branch.removed;
    const report = (cause: Error): void => {
      const { code = 'ERR_INVALID_ARGUMENT', message } = cause as PipeWireError;
      reportError(
        new PipeWireError(code, `The stream ${props['node.name']} has failed: ${message}`, {
          cause,
        }),
      );
    };
    try {
      reportUpmix(props, reportError);
      const positions = namedPositions(props) ?? this.setup.positions;
      this.#makeRoom(positions.length);
      this.#all.add(Object.assign(branch, { channels: positions.length }));
      this.#tell({ type: 'add', branch: branch.id, sources: this.#sourcesOf(positions, props) });
      const ports = positions.map((_, channel) => branchPort(branch.id, channel));
      const options = { ports, positions, props, target, signal, waitForLink: false };
      branch.stream = await (splits ? group.openPlayback(options) : group.openCapture(options));
      signal.throwIfAborted();
      branch.stream
        .on('error', (error) => {
          if (this.#isRoutine(error)) return;
          if (branch.stream!.closed) report(error);
          else reportError(error);
        })
        .on('delayChange', () => this.#compensate())
        .on('close', () => this.#remove(branch))
        // The next daemon's devices get new branches.
        .on('disconnect', () => this.#remove(branch));
      this.#compensate();
    } catch (error) {
      if (!signal.aborted && !group.closed && !this.#isRoutine(error as Error))
        report(error as Error);
      this.#remove(branch);
    }
  }

  /** Whether a node of this name is one of the branches. */
  hasNode(name: string): boolean {
    return [...this.#all].some(({ nodeName }) => nodeName === name);
  }

  remove(matches: (key: string) => boolean): void {
    for (const branch of this.#all) if (matches(branch.key)) this.#remove(branch);
  }

  /** Devices and daemons come and go, and the module is there to follow that. */
  #isRoutine({ name, code }: Error & { code?: string }): boolean {
    return name === 'TargetGoneError' || code === 'ERR_DISCONNECTED';
  }

  #makeRoom(channels: number): void {
    const used = [...this.#all].reduce((sum, branch) => sum + branch.channels, 0);
    if (used + channels <= MAX_CHANNELS) return;
    const message = `A module's streams have at most ${MAX_CHANNELS} channels in all, and ${used} are in use.`;
    throw new PipeWireError('ERR_UNSUPPORTED', message);
  }

  /** For each channel, the combined channel of the wanted position, or else that of the same index. */
  #sourcesOf(positions: readonly ChannelPosition[], props: Props): number[] {
    const wanted = namedPositions(props, 'combine.audio') ?? positions;
    return positions.map((_, channel) => {
      const index = this.setup.positions.indexOf(wanted[channel]);
      return index >= 0 ? index : channel;
    });
  }

  #remove(branch: Branch): void {
    branch.removed.abort();
    void branch.stream?.close();
    if (!this.#all.delete(branch)) return;
    this.#tell({ type: 'remove', branch: branch.id });
    this.#compensate();
  }

  /** Delays each branch by what its device is faster than the slowest. */
  #compensate(): void {
    if (!this.setup.compensatesLatency) return;
    const delays = [...this.#all].flatMap(({ id, stream }) =>
      stream && !stream.closed ? [{ id, delay: stream.getTime().delay }] : [],
    );
    const longest = Math.max(...delays.map(({ delay }) => delay));
    for (const { id, delay } of delays)
      this.#tell({
        type: 'delay',
        branch: id,
        seconds: Math.min(longest - delay, MAX_COMPENSATION_SECONDS),
      });
  }

  #tell(message: CombinerMessage): void {
    if (!this.setup.group.closed) this.setup.group.postMessage(message);
  }
}
