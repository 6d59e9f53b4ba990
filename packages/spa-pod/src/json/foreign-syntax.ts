// Habits from other formats. SPA-JSON reads each as an ordinary word, which then takes the place of
// a key or a value, so that what follows can mean something else.

/** Where a word stands. An `assigned` word follows `=` or `:`. */
export type WordPlace = 'key' | 'assigned' | 'other';

/** Says what the writer of an unquoted word has mistaken, if the word looks like such a habit. */
export function foreignSyntaxIn(word: string, place: WordPlace): string | undefined {
  // A value can be a path such as //host/folder, or a pattern such as /dev/*.
  const comment =
    place === 'assigned'
      ? /^\/\*$|\/\/$/.exec(word)
      : (/^\/[/*]/.exec(word) ?? (place === 'key' ? /^--$/.exec(word) : null));
  if (comment) return `SPA-JSON comments begin with #, but there is ${comment[0]}`;
  if (word.startsWith(';') || word.endsWith(';'))
    return 'SPA-JSON comments begin with #, and its entries need no end mark, but there is a semicolon';
  if (word.startsWith("'")) return 'SPA-JSON text is in double quotes, but there is a single quote';
  return undefined;
}
