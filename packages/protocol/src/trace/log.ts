// PIPEWIRE_DEBUG in libpipewire's syntax, and the lines that it lets through to stderr.

export const LEVELS = { X: 0, E: 1, W: 2, I: 3, D: 4, T: 5 };
export type Level = Exclude<keyof typeof LEVELS, 'X'>;

/** libpipewire's names for the same subjects, so that one setting serves both libraries. */
const TOPICS = ['pw.core', 'pw.node', 'pw.link', 'conn.protocol-native'] as const;
export type Topic = (typeof TOPICS)[number];

/** The highest level that is shown, for each topic. */
export type TopicLevels = Record<Topic, number>;

/** libpipewire also takes WirePlumber's letters for fatal errors and for notices. */
const LETTERS: Record<string, number> = { ...LEVELS, F: LEVELS.X, N: LEVELS.W };
const MAX_LINE_LENGTH = 2000;

function levelOf(text: string): number | undefined {
  if (/^[0-5]$/.test(text)) return Number(text);
  return text.length === 1 ? LETTERS[text] : undefined;
}

function matches(glob: string, topic: Topic): boolean {
  const pattern = glob.replace(/[^\w*?[\]!-]/g, '\\$&').replaceAll('[!', '[^');
  try {
    return new RegExp(`^${pattern.replace(/\*+/g, '.*').replaceAll('?', '.')}$`).test(topic);
  } catch {
    // An unclosed bracket, which no topic has.
    return false;
  }
}

/** Reads `LEVEL,GLOB:LEVEL,…`. A later glob overrides an earlier one, and any glob a bare level. */
export function parseLevels(setting: string): { levels: TopicLevels; ignored: string[] } {
  let general = LEVELS.X;
  const specific: Partial<TopicLevels> = {};
  const ignored: string[] = [];
  for (const part of setting.split(',').filter(Boolean)) {
    const colon = part.indexOf(':');
    const level = levelOf(part.slice(colon + 1));
    if (level === undefined) ignored.push(part);
    else if (colon < 0) general = level;
    else
      for (const topic of TOPICS) if (matches(part.slice(0, colon), topic)) specific[topic] = level;
  }
  const levels = Object.fromEntries(TOPICS.map((topic) => [topic, specific[topic] ?? general]));
  return { levels: levels as TopicLevels, ignored };
}

export function cut(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}… (${text.length - length} more)` : text;
}

/** A peer's text in quotes, with its line breaks escaped so that it cannot fake a line of the log. */
export function quote(text: string): string {
  return text.length > 200
    ? `${JSON.stringify(text.slice(0, 200))}… (${text.length - 200} more)`
    : JSON.stringify(text);
}

/** Made on first use, as a literal would have V8 read the tables of Unicode at each import. */
let harmful: RegExp | undefined;

/** Escapes the characters that a terminal acts on, those that reverse text among them. */
function harmless(line: string): string {
  return line.replace(
    (harmful ??= new RegExp(String.raw`[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]`, 'gu')),
    (c) => `\\u{${c.codePointAt(0)!.toString(16)}}`,
  );
}

/** Writes the lines of one connection. */
export class Log {
  constructor(
    private readonly levels: TopicLevels,
    private readonly connection: string,
  ) {}

  shows(topic: Topic, level: Level): boolean {
    return this.levels[topic] >= LEVELS[level];
  }

  /** `details` go on indented lines below `text`. */
  write(topic: Topic, level: Level, text: string, details: string[] = []): void {
    if (!this.shows(topic, level)) return;
    const now = new Date();
    const time = `${now.toTimeString().slice(0, 8)}.${String(now.getMilliseconds()).padStart(3, '0')}`;
    const lines = [
      `[${level}][${time}] ${topic} | ${this.connection}: ${text}`,
      ...details.map((line) => `    ${line}`),
    ];
    // Unlike process.stderr.write, the console survives a closed pipe.
    console.error('%s', lines.map((line) => harmless(cut(line, MAX_LINE_LENGTH))).join('\n'));
  }
}
