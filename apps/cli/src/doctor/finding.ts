/** The result of one check. With a warning, media still works. */
export type Finding = { subject: string; detail: string } & (
  { verdict: 'ok' } | { verdict: 'warn' | 'fail'; remedy: string[] }
);
