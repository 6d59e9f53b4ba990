// Tells what a line of an equalizer file asks for, and refuses what no biquad can do.
import { quote, type Line } from './lines.js';
import { NUMBER } from './numbers.js';

export interface Command {
  /** `flat` is a curve that changes nothing. */
  name: 'filter' | 'preamp' | 'channel' | 'include' | 'device' | 'flat';
  value: string;
}

/** Keeps the patterns that read a value quick. */
const MAX_VALUE_LENGTH = 1000;
const ZERO = '[-+]?0(?:[.,]0*)?';

/** The first that fits counts. Its group is the value. */
const FORMS: [Command['name'], RegExp][] = [
  ['preamp', /^Pre-?amp(?: ?\d* ?:| ) ?(.*)/i],
  ['channel', /^Channel ?: ?(.*)/i],
  ['include', /^Include ?: ?(.*)/i],
  ['device', /^Device ?: ?(.*)/i],
  ['filter', /^Filter ?\d* ?: ?(.*)/i],
  // Equalizer APO takes any name that begins with Filter, and stock any word before a number.
  ['filter', /^Filter[^:]*: ?((?:ON|OFF) .*)/i],
  ['filter', /^\p{L}+ \d+: ((?:ON|OFF) \S+ Fc .*)/iu],
  // Equalizer APO's first configuration has one, and so has Peace's.
  ['flat', new RegExp(String.raw`^GraphicEQ ?:(?: ?[\d.,]+ ${ZERO} ?(?:;|$))*()$`, 'i')],
];
/** Stock takes the first line's gain as the preamp, whatever it is called. */
const FIRST_GAIN = new RegExp(String.raw`^\p{L}+: (${NUMBER} dB)$`, 'iu');

const UNSUPPORTED =
  /^(GraphicEQ|Convolution|Copy|Delay|Stage|If|ElseIf|Else|EndIf|Eval|VSTPlugin|LoudnessCorrection) ?:/i;
const HARMLESS = new RegExp(
  String.raw`^(Stage ?: ?(pre|post)-mix( capture)?|Delay ?: ?${ZERO} ?(ms|samples)|Copy ?:( ?(\w+)=\6\b)*|Convolution ?:)$`,
  'i',
);
/** Other text is a title or REW's header. This would be a mistyped filter or preamp. */
const LOOKS_MEANT = /\bFc ?\d|^\W*(Filter ?\d|Pre-?amp\b)|^\S+ ?: ?[-+]?[\d.,]+ ?dB$/i;

function refuseIfMeant(line: Line): void {
  const command = UNSUPPORTED.exec(line.text)?.[1];
  if (command && !HARMLESS.test(line.text)) {
    const remedy = /^(GraphicEQ|Convolution)$/i.test(command)
      ? 'Use the parametric form of the file, or an impulse response in a convolver node.'
      : 'Remove the line, and the lines that should not apply.';
    throw line.error(
      `An equalizer cannot follow the command ${command}. ${remedy}`,
      'ERR_UNSUPPORTED',
    );
  }
  if (LOOKS_MEANT.test(line.text) && !line.text.startsWith('Notes:'))
    throw line.error(`Expected "Filter N:" or "Preamp:" at the start of ${quote(line.text)}.`);
}

/** A line that asks for nothing gives undefined. */
export function commandOf(line: Line, isFirst: boolean): Command | undefined {
  for (const [name, form] of isFirst ? [...FORMS, ['preamp', FIRST_GAIN] as const] : FORMS) {
    const value = form.exec(line.text)?.[1];
    if (value === undefined) continue;
    if (value.length <= MAX_VALUE_LENGTH) return { name, value };
    throw line.error(`A command can have at most ${MAX_VALUE_LENGTH} characters.`);
  }
  refuseIfMeant(line);
  return undefined;
}
