// The characters with which another program's text could steer a terminal, break a line, or reverse
// the text around it. Letters of any script and the joiners of emoji are not among them.
// These are Unicode's Cc, Bidi_Control, Zl and Zp, spelt out because V8 is slow to parse `\p`.
// eslint-disable-next-line no-control-regex
export const CONTROL_CODES = /[\0-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

export const unicodeEscape = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** A message with its control codes written like `\x1b` and `\u202e`. Tabs and newlines stay. */
export function spellOutControls(message: string): string {
  return message.replace(CONTROL_CODES, (code) =>
    '\t\n'.includes(code) ? code : unicodeEscape(code).replace('u00', 'x'),
  );
}
