// The codecs that AIFF-C and CAF name by four letters.
import type { BlockCodec } from '../codecs/block-codec.js';
import type { Input } from '../io/input.js';
import { rareCodec } from './pcm-track.js';

const RARE_CODECS = new Map(
  Object.entries({
    'ac-3': 'AC-3',
    adp4: 'Intel DVI ADPCM',
    dwvw: 'DWVW',
    'ec-3': 'E-AC-3',
    flac: 'FLAC',
    g722: 'G.722 ADPCM',
    g726: 'G.726 ADPCM',
    g728: 'G.728',
    ilbc: 'iLBC',
    mac3: 'MACE 3:1',
    mac6: 'MACE 6:1',
    'ms\0\x02': 'Microsoft ADPCM',
    'ms\0\x11': "Microsoft's IMA ADPCM",
    opus: 'Opus',
    qclp: 'Qualcomm PureVoice (QCELP)',
    qdm2: 'QDesign Music 2',
    qdmc: 'QDesign Music',
    samr: 'AMR',
    sdx2: 'SDX2 DPCM',
  }),
);

/** Fails with the name of a codec that we do not read. */
export async function appleBlockCodec(
  input: Input,
  container: string,
  type: string,
  channels: number,
): Promise<BlockCodec> {
  const key = type.toLowerCase();
  if (key === 'ima4') return (await import('../codecs/ima-adpcm.js')).appleImaAdpcm(channels);
  if (['gsm ', 'agsm', 'ms\x001'].includes(key)) {
    if (channels > 1) throw rareCodec(input, container, `GSM with ${channels} channels`);
    const { gsm, wavGsm } = await import('../codecs/gsm.js');
    return key.startsWith('ms') ? wavGsm : gsm;
  }
  const name = RARE_CODECS.get(key) ?? `the codec "${type.replace(/[^ -~]/g, '?')}"`;
  throw rareCodec(input, container, name);
}
