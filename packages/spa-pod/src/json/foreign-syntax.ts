// Habits from other formats. SPA-JSON reads each as an ordinary word, which then takes the place of
// a key or a value, so that what follows can mean something else.

/** Where a word stands. An `assigned` word follows `=` or `:`. */
export type WordPlace = 'key' | 'assigned' | 'other';

/**
 * The mark of a comment in each place. A value can be a path such as //host/folder, or a pattern
 * such as /dev/*, and a list of arguments can have --.
 */
const COMMENT_MARKS: Record<WordPlace, RegExp> = {
  key: /^\/[/*]|^--$/,
  assigned: /^\/\*$|^[^/]*(\/\/)$/,
  other: /^\/[/*](?!.*\/[^/])/,
};

/** Says what the writer of an unquoted word has mistaken, if the word looks like such a habit. */
export function foreignSyntaxIn(word: string, place: WordPlace): string | undefined {
  const mark = COMMENT_MARKS[place].exec(word)?.findLast(Boolean);
  if (mark) return `SPA-JSON comments begin with #, but there is ${mark}`;
  if (word.startsWith(';') || word.endsWith(';'))
    return 'SPA-JSON comments begin with #, and its entries need no end mark, but there is a semicolon';
  if (word.startsWith("'")) return 'SPA-JSON text is in double quotes, but there is a single quote';
  return undefined;
}
