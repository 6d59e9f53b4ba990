// The start of an AudioSpecificConfig.

// prettier-ignore
export const AAC_RATES = [
  96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000, 7350,
];
const [LONG_TYPE, PLAIN_RATE] = [31, 15];
const ELD_TYPE = 39;

interface AacConfig {
  /** The object type, such as 2 for AAC-LC. */
  type: number;
  /** The format before HE-AAC widens it. */
  rate: number;
  channels: number;
  /** Whether this is AAC-ELD with an upper band. */
  lowDelaySbr: boolean;
}

/** With layout 0, only a longer description tells the channels. */
export const channelsOf = (layout: number): number => (layout === 7 ? 8 : layout || 2);

export function parseAacConfig(config: Uint8Array): AacConfig {
  let position = 0;
  function bits(count: number): number {
    let value = 0;
    for (const end = position + count; position < end; position++)
      value = 2 * value + ((config[position >> 3] >> (7 - (position & 7))) & 1);
    return value;
  }
  let type = bits(5);
  if (type === LONG_TYPE) type += 1 + bits(6);
  const index = bits(4);
  const rate = index === PLAIN_RATE ? bits(24) : (AAC_RATES[index] ?? 0);
  const channels = channelsOf(bits(4));
  // Four other flags come first.
  return { type, rate, channels, lowDelaySbr: type === ELD_TYPE && bits(5) % 2 === 1 };
}
