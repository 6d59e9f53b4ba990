/**
 * Spells out control characters, line breaks included, so that a file's name or another client's
 * text cannot steer the terminal or forge a line.
 */
export function plain(line: string): string {
  return line.replace(
    /\p{Cc}/gu,
    (code) => `\\x${code.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** Prints a line on stderr. */
export function report(message: string): void {
  console.error(`pwts: ${plain(message)}`);
}

/** Whether to print in colour: on a terminal, unless `NO_COLOR` is set. */
export function wantsColor(stream: NodeJS.WriteStream = process.stdout): boolean {
  return stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
}
