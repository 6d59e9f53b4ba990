export const soaking = Boolean(process.env.PWTS_SOAK);

/** The short form for `npm test`, or the long one for `npm run soak`. */
export const sized = (short, long) => (soaking ? long : short);

/** For tests whose length depends on their size. */
export const timeout = sized(120_000, 3_600_000);

/** The long form explores with a new seed, which a failure names. */
export const seed = Number(process.env.PWTS_SEED ?? sized(1, Date.now() % 2 ** 31));
