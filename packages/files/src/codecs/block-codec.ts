// ADPCM and GSM are decoded by our own code. Each is a page of arithmetic, and npm has no kept
// library for GSM, Microsoft's ADPCM or IMA's stereo blocks.

/** A codec whose blocks all have the same size, and give 16-bit samples. */
export interface BlockCodec {
  name: string;
  blockBytes: number;
  /** The frames in the first `bytes` of a block. A file's last block can be short. */
  framesIn(bytes: number): number;
  /** Only if a block's samples depend on earlier blocks. */
  memory?: {
    /** Whether the block weakens what the decoder keeps of earlier ones. */
    fades(block: Buffer): boolean;
    /** After this many such blocks, a new decoder gives the samples of one that has seen all. */
    blocks: number;
  };
  createDecoder(): BlockDecoder;
}

/** Fills `samples` with the block's first frames, interleaved. Returns false if the block is invalid. */
export type BlockDecoder = (block: Buffer, samples: Int16Array) => boolean;

export const clamp16 = (value: number): number =>
  value > 0x7fff ? 0x7fff : value < -0x8000 ? -0x8000 : value;
