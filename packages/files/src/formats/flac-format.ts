export const [STREAMINFO, VORBIS_COMMENT, LAST_BLOCK] = [0, 4, 0x80];
export const STREAMINFO_BYTES = 34;

/** The comment that gives another layout than FLAC's usual one. */
export const MASK_COMMENT = 'WAVEFORMATEXTENSIBLE_CHANNEL_MASK';
