import { emitKeypressEvents, type Key } from 'node:readline';
import { wantsColor } from '../report.js';

const { stdin, stdout } = process;
// The alternate screen, without a cursor. Wrapping is off, as some characters take two columns.
const ENTER = '\x1b[?1049h\x1b[?25l\x1b[?7l';
const LEAVE = '\x1b[?7h\x1b[?25h\x1b[?1049l';

export const hasScreen = (): boolean => stdin.isTTY && stdout.isTTY && process.env.TERM !== 'dumb';

/** Takes over the terminal to show a table that scrolls under its header, until it is closed. */
export class Screen {
  #firstLine = 0;

  constructor(
    private readonly header: string,
    private readonly lines: () => string[],
    private readonly keys: Record<string, (() => void) | undefined>,
  ) {
    emitKeypressEvents(stdin);
    stdin.on('keypress', this.#press);
    stdout.on('resize', this.draw);
    this.#enter();
  }

  readonly draw = (): void => {
    // A terminal whose size was never set reports 0.
    const [width, height] = [stdout.columns || 80, (stdout.rows || 24) - 1];
    const fit = (line: string): string => [...line].slice(0, width).join('');
    const lines = this.lines();
    this.#firstLine = Math.max(0, Math.min(this.#firstLine, lines.length - height));
    const header = fit(this.header.padEnd(width));
    const rows = [wantsColor() ? `\x1b[7m${header}\x1b[m` : header];
    for (let row = 0; row < height; row++) rows.push(fit(lines[this.#firstLine + row] ?? ''));
    stdout.write(rows.map((text, row) => `\x1b[${row + 1}H\x1b[K${text}`).join(''));
  };

  close(): void {
    stdin.off('keypress', this.#press).pause();
    stdout.off('resize', this.draw);
    this.#leave();
  }

  #enter(): void {
    stdin.setRawMode(true);
    stdout.write(ENTER);
    this.draw();
  }

  #leave(): void {
    stdout.write(LEAVE);
    stdin.setRawMode(false);
  }

  readonly #press = (_text: unknown, { name = '', ctrl }: Key): void => {
    // In raw mode the terminal turns no keys into signals.
    if (ctrl && name === 'c') process.kill(process.pid, 'SIGINT');
    else if (ctrl && name === 'z') {
      this.#leave();
      process.kill(0, 'SIGTSTP');
      this.#enter();
    } else {
      const page = stdout.rows - 1;
      this.#firstLine += { up: -1, down: 1, pageup: -page, pagedown: page }[name] ?? 0;
      this.keys[name]?.();
      this.draw();
    }
  };
}
