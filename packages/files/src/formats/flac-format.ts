export const [STREAMINFO, VORBIS_COMMENT, LAST_BLOCK] = [0, 4, 0x80];
export const STREAMINFO_BYTES = 34;

/** The comment that gives another layout than FLAC's usual one. */
export const MASK_COMMENT = 'WAVEFORMATEXTENSIBLE_CHANNEL_MASK';

/** The marker and the header of STREAMINFO, with or without the flag of a last block. */
export const FILE_START = /fLaC[\0\x80]\0\0"/;
/** The most that the header of a frame takes. */
export const MAX_HEADER_BYTES = 16;
