import type { AlsaPcm, AlsaSizes } from '@pipewire-ts/native-core';
import type { PcmInfo } from '@pipewire-ts/spa-node';
import type { PcmTuning } from './args.js';
import { alsa } from './library.js';
import { ALSA_FORMATS } from './pcm-formats.js';

const USUAL_PERIOD = 256;
/** The longest cycle that PipeWire runs, and the rate beyond which a card needs more frames for it. */
const [QUANTUM_LIMIT, USUAL_RATE] = [8192, 48_000];
/** A batch card's period adds to the latency at every quantum, so it grows no further at 48 kHz. */
const LONGEST_BATCH_PERIOD = 1024;

/** How a PCM's buffer is set up, and which cycles that allows. All are in the card's frames. */
export interface BufferPlan {
  period: number;
  size: number;
  /** What to keep in the buffer beyond one cycle, if there is room. */
  headroom: number;
  /** What to keep free at either end, as cycles jitter and the card's position is not exact. */
  margin: number;
  /** The longest cycle that leaves the graph a whole cycle for its work. */
  longestCycle: number;
  /** The longest that leaves it half a cycle. Only a forced quantum lies between the two. */
  cycleLimit: number;
}

/** Picks the shortest period with which the buffer holds every quantum, or the most that it can. */
export function planBuffer(
  pcm: AlsaPcm,
  { format, channels, rate }: Omit<PcmInfo, 'positions'>,
  tuning: PcmTuning,
): BufferPlan {
  const scale = Math.max(rate / USUAL_RATE, 1);
  const needed = QUANTUM_LIMIT * scale;
  const wantedPeriod = tuning.period ?? USUAL_PERIOD;
  const padding = 2 * (tuning.headroom ?? wantedPeriod);
  // Three of the longest cycles, in a graph at 48 kHz or at the card's lower rate.
  const wantedSize = Math.max(
    Math.ceil((3 * QUANTUM_LIMIT * rate) / USUAL_RATE) + padding,
    3 * QUANTUM_LIMIT,
  );
  const ask = (period: number): AlsaSizes =>
    alsa().pcmSizes(pcm, ALSA_FORMATS[format], channels, rate, period, wantedSize);
  const first = ask(wantedPeriod);

  const planFor = ({ period, buffer: size, batch }: AlsaSizes): BufferPlan => {
    // A batch card can be up to a period further on than it says.
    const slack = first.period + (batch ? period : 0);
    const margin = Math.min(slack, size >> 2);
    const usable = size - 2 * margin;
    const [longestCycle, cycleLimit] = [usable >> 1, Math.floor((2 * usable) / 3)];
    return { period, size, headroom: tuning.headroom ?? slack, margin, longestCycle, cycleLimit };
  };

  let best = planFor(first);
  if (tuning.period) return best;
  const longestPeriod = first.batch ? LONGEST_BATCH_PERIOD * scale : 2 * needed;
  for (let period = 2 * first.period; period <= longestPeriod; period *= 2) {
    if (best.longestCycle >= needed) break;
    const plan = planFor(ask(period));
    // A longer period helps where the card limits their number, and not where it limits the bytes.
    if (plan.longestCycle < best.longestCycle * 1.1) break;
    best = plan;
  }
  return best;
}
