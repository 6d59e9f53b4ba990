import { checkUint64 } from './errors.js';

/** Rows one after another, as the CPU expects them. */
export const MODIFIER_LINEAR = 0n;

/** No explicit modifier: the layout is whatever the driver that allocated the buffer chose. */
export const MODIFIER_INVALID = 0x00ff_ffff_ffff_ffffn;

/** Reads `width` bits of a modifier, from bit `shift`. */
type Bits = (shift: number, width?: number) => number;

/** Names the layout in a modifier's low 56 bits, if it is known. */
type Layout = (code: bigint, bits: Bits) => string | undefined;

/** Layouts that are numbered from 1. */
const numbered =
  (...lines: string[]): Layout =>
  (code) =>
    lines.join(' ').split(' ')[Number(code) - 1];

/** The names of the bits that are set, from bit `first`. */
const flags = (bits: Bits, first: number, names: string): string[] =>
  names.split(' ').filter((_, index) => bits(first + index));

const withDetails = (name: string, details: string[]): string => `${name}(${details.join(',')})`;

const intel = numbered(
  'X_TILED Y_TILED Yf_TILED Y_TILED_CCS Yf_TILED_CCS Y_TILED_GEN12_RC_CCS Y_TILED_GEN12_MC_CCS',
  'Y_TILED_GEN12_RC_CCS_CC 4_TILED 4_TILED_DG2_RC_CCS 4_TILED_DG2_MC_CCS 4_TILED_DG2_RC_CCS_CC',
  '4_TILED_MTL_RC_CCS 4_TILED_MTL_MC_CCS 4_TILED_MTL_RC_CCS_CC 4_TILED_LNL_CCS 4_TILED_BMG_CCS',
);

const AMD_TILES: Record<number, string> = {
  9: '64K_S',
  10: '64K_D',
  25: '64K_S_X',
  26: '64K_D_X',
  27: '64K_R_X',
  31: '256K_R_X',
};
const AMD_GFX12_TILES: Record<number, string> = {
  1: '256B_2D',
  2: '4K_2D',
  3: '64K_2D',
  4: '256K_2D',
};

const amd: Layout = (code, bits) => {
  const version = ['GFX9', 'GFX10', 'GFX10_RBPLUS', 'GFX11', 'GFX12'][bits(0, 8) - 1];
  const tile = (version === 'GFX12' ? AMD_GFX12_TILES : AMD_TILES)[bits(8, 5)];
  if (!version || !tile || code >> 36n) return undefined;
  const counts = { PIPE_XOR_BITS: 21, BANK_XOR_BITS: 24, PACKERS: 27, RB: 30, PIPE: 33 };
  return withDetails(version, [
    tile,
    ...flags(bits, 13, 'DCC DCC_RETILE DCC_PIPE_ALIGN DCC_INDEPENDENT_64B DCC_INDEPENDENT_128B'),
    ...(bits(13) || bits(18, 2) ? [`DCC_MAX_COMPRESSED_BLOCK=${64 << bits(18, 2)}B`] : []),
    ...flags(bits, 20, 'DCC_CONSTANT_ENCODE'),
    ...Object.entries(counts).flatMap(([name, shift]) =>
      bits(shift, 3) ? `${name}=${bits(shift, 3)}` : [],
    ),
  ]);
};

const nvidia: Layout = (code, bits) => {
  if (code === 1n) return 'TEGRA_TILED';
  if (!bits(4) || bits(5, 7) || code >> 26n) return undefined;
  const fields = {
    HEIGHT: bits(0, 4),
    KIND: bits(12, 8),
    GEN: bits(20, 2),
    SECTOR: bits(22),
    COMPRESSION: bits(23, 3),
  };
  return withDetails(
    'BLOCK_LINEAR_2D',
    Object.entries(fields).map((field) => field.join('=')),
  );
};

const arm: Layout = (code, bits) => {
  if (code === (1n << 52n) + 1n) return '16X16_BLOCK_U_INTERLEAVED';
  const block = ['16x16', '32x8', '64x4', '32x8_64x4'][bits(0, 4) - 1];
  if (!block || code >> 13n) return undefined;
  return withDetails('AFBC', [
    block,
    ...flags(bits, 4, 'YTR SPLIT SPARSE CBR TILED SC DB BCH USM'),
  ]);
};

const broadcom: Layout = (code, bits) => {
  const name = numbered('VC4_T_TILED SAND32 SAND64 SAND128 SAND256 UIF')(code & 0xffn, bits);
  if (code >> 8n === 0n) return name;
  return name?.startsWith('SAND') ? withDetails(name, [`COL_HEIGHT=${code >> 8n}`]) : undefined;
};

/** In order of the top byte, from 1. */
const VENDORS: [name: string, layout?: Layout][] = [
  ['INTEL', intel],
  ['AMD', amd],
  ['NVIDIA', nvidia],
  ['SAMSUNG', numbered('64_32_TILE 16_16_TILE')],
  ['QCOM', numbered('COMPRESSED TILED2 TILED3')],
  ['VIVANTE', numbered('TILED SUPER_TILED SPLIT_TILED SPLIT_SUPER_TILED')],
  ['BROADCOM', broadcom],
  ['ARM', arm],
  ['ALLWINNER', numbered('TILED')],
  ['AMLOGIC'],
];

/**
 * A modifier for people to read: `'LINEAR'`, `'INTEL_X_TILED'`, `'ARM_AFBC(16x16,YTR,SPARSE)'`. What is
 * unknown is in hexadecimal, so no two modifiers have the same name.
 */
export function modifierName(modifier: bigint): string {
  checkUint64('a modifier', modifier);
  if (modifier === MODIFIER_LINEAR) return 'LINEAR';
  if (modifier === MODIFIER_INVALID) return 'INVALID';
  const [vendor, layout] = VENDORS[Number(modifier >> 56n) - 1] ?? [];
  if (!vendor) return `0x${modifier.toString(16).padStart(16, '0')}`;
  const code = BigInt.asUintN(56, modifier);
  const bits: Bits = (shift, width = 1) => Number(BigInt.asUintN(width, code >> BigInt(shift)));
  return `${vendor}_${layout?.(code, bits) ?? `0x${code.toString(16)}`}`;
}
