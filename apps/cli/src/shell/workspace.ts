import { EventEmitter } from 'node:events';
import { connect, type Core, type Global } from '@pipewire-ts/client';
import { matcher } from '../graph/lookup.js';
import { printLines, text } from '../graph/text.js';
import { MANAGER } from '../with-core.js';

/** Something that a command made, and that later ones name by its number. */
export type Variable = { label: string } & (
  | { kind: 'remote'; core: Core; address: string | undefined }
  | { kind: 'proxy' }
  | { kind: 'module'; url: URL; props: Record<string, string>; cores: Core[] }
);

export type Remote = Extract<Variable, { kind: 'remote' }>;

interface WorkspaceEvents {
  connect: [id: number, core: Core];
  lost: [id: number, reason: Error];
}

/** What the commands of one run share: the remotes and the variables. */
export class Workspace extends EventEmitter<WorkspaceEvents> {
  readonly variables = new Map<number, Variable>();
  /** Set by `quit`. */
  done = false;
  /** The current one last. */
  #remotes: Remote[] = [];
  #nextId = 0;

  constructor(readonly mode: { interactive: boolean; monitor: boolean }) {
    super();
  }

  get current(): Remote | undefined {
    return this.#remotes.at(-1);
  }

  get core(): Core {
    return this.remote().core;
  }

  /** The remote with that number, or the current one. */
  remote(word?: string): Remote {
    if (word !== undefined) return this.variable(word, 'remote');
    if (this.current) return this.current;
    throw new Error('There is no remote. Use connect.');
  }

  variable<Kind extends Variable['kind']>(
    word: string,
    kind: Kind,
  ): Extract<Variable, { kind: Kind }> {
    const variable = this.variables.get(Number(word));
    if (variable?.kind === kind) return variable as Extract<Variable, { kind: Kind }>;
    throw new Error(`There is no ${kind} ${word}. See list-vars.`);
  }

  /** The number that a variable has. */
  idOf(variable: Variable): number {
    return [...this.variables].find(([, other]) => other === variable)?.[0] ?? -1;
  }

  describe(variable: Variable): string {
    return `${this.idOf(variable)} = @${variable.kind}:${text(variable.label)}`;
  }

  add(variable: Variable): number {
    this.variables.set(this.#nextId, variable);
    if (this.mode.interactive) printLines([this.describe(variable)]);
    return this.#nextId++;
  }

  async connect(address: string | undefined): Promise<void> {
    const core = await connect({
      remote: address,
      props: { 'application.name': 'pwts', ...MANAGER },
    });
    const remote: Remote = { kind: 'remote', core, address, label: address ?? core.info.name };
    const id = this.add(remote);
    this.switchTo(remote);
    const forget = (): void => {
      this.variables.delete(id);
      this.#remotes = this.#remotes.filter((other) => other !== remote);
    };
    core.on('close', forget).on('disconnect', (reason) => {
      forget();
      this.emit('lost', id, reason);
    });
    this.emit('connect', id, core);
  }

  switchTo(remote: Remote): void {
    this.#remotes = [...this.#remotes.filter((other) => other !== remote), remote];
  }

  /** The current remote's objects, by rising id. */
  globals(): Global[] {
    return [...this.core.registry.globals.values()].sort((a, b) => a.id - b.id);
  }

  /** The object with that id, or the first of the given types that matches a pattern. */
  find<Type extends string>(word: string, ...types: Type[]): Global & { type: Type } {
    const matches = this.globals().filter(
      /^\d+$/.test(word) ? ({ id }) => id === Number(word) : matcher(word),
    );
    const found = matches.find(({ type }) => types.length === 0 || types.includes(type as Type));
    if (found) return found as Global & { type: Type };
    if (matches.length === 0) throw new Error(`There is no object "${word}". See list-objects.`);
    throw new Error(`Expected a ${types.join(' or ')}, but "${word}" is a ${matches[0].type}.`);
  }

  async close(): Promise<void> {
    const plugins = [...this.variables.values()].flatMap((variable) =>
      variable.kind === 'module' ? variable.cores : [],
    );
    await Promise.all(
      [...plugins, ...this.#remotes.map(({ core }) => core)].map((core) => core.close()),
    );
  }
}
