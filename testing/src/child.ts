import { spawn, type ChildProcess } from 'node:child_process';

export interface Outcome {
  code: number | null;
  signal: string | null;
  stdout: string;
  stderr: string;
}

/** A process that ends no later than this one, with its output kept. */
export class Child {
  readonly process: ChildProcess;
  readonly done: Promise<Outcome>;
  stderr = '';
  readonly #stdout: Buffer[] = [];

  constructor(command: string, args: string[], env: NodeJS.ProcessEnv = process.env) {
    const child = spawn('setpriv', ['--pdeathsig', 'KILL', command, ...args], {
      env,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    this.process = child;
    child.stdout.on('data', (data: Buffer) => this.#stdout.push(data));
    child.stderr.on('data', (data: Buffer) => (this.stderr += data.toString()));
    child.on('error', (error) => (this.stderr += error.message));
    this.done = new Promise((resolve) =>
      child.on('close', (code, signal) => {
        resolve({ code, signal, stdout: this.stdout, stderr: this.stderr });
      }),
    );
  }

  get stdout(): string {
    return Buffer.concat(this.#stdout).toString();
  }

  /** What it printed, provided that it succeeds. */
  async output(): Promise<string> {
    const { code, signal, stdout, stderr } = await this.done;
    if (code === 0) return stdout;
    throw new Error(`${this.process.spawnargs.join(' ')} ended with ${signal ?? code}: ${stderr}`);
  }

  stop(signal: NodeJS.Signals = 'SIGKILL'): Promise<Outcome> {
    this.process.kill(signal);
    return this.done;
  }
}
