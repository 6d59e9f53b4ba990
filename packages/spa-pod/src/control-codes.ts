// The characters with which another program's text could steer a terminal, break a line, or reverse
// the text around it. Letters of any script and the joiners of emoji are not among them.
export const CONTROL_CODES = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;

export const unicodeEscape = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** A message with its control codes written like `\x1b` and `\u202e`. Tabs and newlines stay. */
export function spellOutControls(message: string): string {
  return message.replace(CONTROL_CODES, (code) =>
    '\t\n'.includes(code) ? code : unicodeEscape(code).replace('u00', 'x'),
  );
}
