const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** Aborts on Ctrl-C, SIGTERM or SIGHUP, for a clean end. A second signal ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  const stop = (): void => {
    for (const signal of SIGNALS) process.off(signal, stop);
    controller.abort();
  };
  for (const signal of SIGNALS) process.on(signal, stop);
  return controller.signal;
}
