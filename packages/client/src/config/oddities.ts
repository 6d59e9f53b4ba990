// Finds the parts of a well-formed configuration file that no program will read.
import type { SpaJsonOutline } from '@pipewire-ts/spa-pod';

/** PipeWire's sections of these two families. Other programs have sections of their own. */
const SECTIONS = [
  ...['properties', 'spa-libs', 'modules', 'objects', 'exec'].map((name) => `context.${name}`),
  ...['stream.properties', 'stream.rules'],
];
/** Enough for a swap of two letters. */
const TYPO_LENGTH = 2;
const MAX_ODDITIES = 5;

/** Whether the names differ only in case, or in one short stretch. */
function resembles(written: string, known: string): boolean {
  const name = written.toLowerCase();
  const shorter = Math.min(name.length, known.length);
  let [head, tail] = [0, 0];
  while (head < shorter && name[head] === known[head]) head++;
  while (head + tail < shorter && name.at(-1 - tail) === known.at(-1 - tail)) tail++;
  return Math.max(name.length, known.length) - head - tail <= TYPO_LENGTH;
}

function oddityOf({ key, line, value, parts }: SpaJsonOutline): string | undefined {
  const name = key!.replace(/^override\./, '');
  const subject = `${JSON.stringify(key!.slice(0, 64))} at line ${line} counts for nothing`;
  const inner = parts.find((part) => SECTIONS.includes(part.key ?? ''));
  if (inner)
    return `${inner.key} at line ${inner.line} counts for nothing, as it is inside another section. Check the braces before it.`;
  // A section can have a variant, such as context.properties.rules.
  if (SECTIONS.some((known) => name === known || name.startsWith(`${known}.`))) return undefined;
  const meant = SECTIONS.find((known) => resembles(name, known));
  if (meant) return `${subject}. Did you mean ${meant}?`;
  if (/^(context|stream)\./.test(name))
    return `${subject}. The sections are ${SECTIONS.join(', ')}.`;
  if (typeof value !== 'object')
    return `${subject}, as it is in no section. If it is a comment, begin it with #.`;
  return undefined;
}

/** Describes the first few sections of a file that are misspelt, misplaced or repeated. */
export function odditiesOf({ parts }: SpaJsonOutline): string[] {
  const lastOf = new Map(parts.map((part) => [part.key, part]));
  const oddities: string[] = [];
  for (const part of parts) {
    const last = lastOf.get(part.key)!;
    const oddity =
      last === part
        ? oddityOf(part)
        : `${JSON.stringify(part.key!.slice(0, 64))} at line ${part.line} counts for nothing, as line ${last.line} has it again. Join the two.`;
    if (oddity && oddities.push(oddity) === MAX_ODDITIES) break;
  }
  return oddities;
}
