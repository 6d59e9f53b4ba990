const SECONDS = 30;

/** The daemon answers nothing more while it waits for a stopped client on our behalf. */
export async function answered<Result>(request: Promise<Result>): Promise<Result> {
  let timer!: NodeJS.Timeout;
  const message = `The daemon did not answer in ${SECONDS} s. It, or a client that it asks, may be stopped.`;
  const expiry = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(message)), SECONDS * 1000);
  });
  try {
    return await Promise.race([request, expiry]);
  } finally {
    clearTimeout(timer);
  }
}
