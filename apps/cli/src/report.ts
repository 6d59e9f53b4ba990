/** What steers a terminal, breaks a line or reverses text. Letters and the joiners of emoji do not. */
const CONTROL_CODES = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;

export const unicodeEscape = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/**
 * Spells out control codes like `\x1b` and `\u202e`, line breaks included, so that a file's name or
 * another client's text cannot steer the terminal or forge a line.
 */
export function plain(line: string): string {
  return line.replace(CONTROL_CODES, (code) => unicodeEscape(code).replace('u00', 'x'));
}

/** Spells out control codes in the form that JSON reads back. */
export const escapeForJson = (text: string): string => text.replace(CONTROL_CODES, unicodeEscape);

/** A JSON string. `JSON.stringify` alone leaves some control codes as they are. */
export const quoteJson = (text: string): string => escapeForJson(JSON.stringify(text));

/** Prints a line on stderr. */
export function report(message: string): void {
  console.error(`pwts: ${plain(message)}`);
}

/** Whether to print in colour: on a terminal, unless `NO_COLOR` is set. */
export function wantsColor(stream: NodeJS.WriteStream = process.stdout): boolean {
  return stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
}

/** The reason in a system call's error, without the call and the path that Node adds. */
export function reasonOf(error: unknown): string {
  return (error as Error).message.replace(/^E[A-Z]+: ([^,]+),.*/s, '$1');
}
