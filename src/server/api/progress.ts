import { Readable } from 'node:stream';
import { type Call, type Content, errorReplyOf, json } from '../call.js';

export const PROGRESS_TYPE = 'application/x-ndjson';
const PROGRESS_INTERVAL_MS = 100;
/** Node's `fetch` gives up on a body that is silent for five minutes. */
const HEARTBEAT_MS = 15_000;

/**
 * Replies with the result of a long task, as JSON. A client that accepts `PROGRESS_TYPE` gets lines of JSON instead:
 * `{"progress": …}` as the task goes, then `{"result": …}` or `{"error", "message", "status"}`.
 */
export async function withProgress<Progress>(
  call: Call,
  task: (onProgress: (progress: Progress) => void) => Promise<unknown>,
): Promise<Content> {
  if (!call.request.headers.accept?.includes(PROGRESS_TYPE)) return json(await task(() => {}));
  const lines = new Readable({ read() {} });
  let sentAt = -Infinity;
  const send = (line: object): void => {
    sentAt = performance.now();
    lines.push(`${JSON.stringify(line)}\n`);
  };
  // Only the latest progress matters, so it is sampled, and a slow client skips some.
  let unsent: Progress | undefined;
  const flush = (): void => {
    const quietMs = performance.now() - sentAt;
    if (lines.readableLength > 0 || quietMs < (unsent === undefined ? HEARTBEAT_MS : PROGRESS_INTERVAL_MS))
      return;
    send({ progress: unsent });
    unsent = undefined;
  };
  const timer = setInterval(flush, PROGRESS_INTERVAL_MS);
  void task((progress) => {
    unsent = progress;
    flush();
  })
    .then(
      (result) => send({ result }),
      (error: unknown) => send(errorReplyOf(error)),
    )
    .finally(() => {
      clearInterval(timer);
      lines.push(null);
    });
  return { type: PROGRESS_TYPE, body: lines };
}
