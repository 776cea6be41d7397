const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** The first signal asks for a clean stop. A second one finds no handler, and ends the process at once. */
export function stopRequests(): { stop: () => void; stopping: Promise<void> } {
  let stop = (): void => {};
  // The handler must outlast the signal. While a file is being saved, write-file-atomic listens too, and it kills the
  // process if it finds no other handler.
  const stopping = new Promise<void>((resolve) => {
    stop = resolve;
  }).then(() => {
    for (const signal of SIGNALS) process.off(signal, stop);
  });
  for (const signal of SIGNALS) process.on(signal, stop);
  return { stop, stopping };
}
