import { encodeUtf8 } from '../util/bytes.js';
import type { Call } from './call.js';
import { errorReplyOf } from './refusal.js';
import { JSON_LINES_TYPE, json, reply } from './reply.js';

const PROGRESS_INTERVAL_MS = 100;
/** Node's `fetch` gives up on a body that is silent for five minutes. */
const HEARTBEAT_MS = 15_000;

/**
 * Replies with the result of a long task, as JSON. A client that accepts `JSON_LINES_TYPE` gets lines of JSON instead:
 * `{"progress": …}` as the task goes, then `{"result": …}` or `{"error", "message", "status"}`.
 */
export async function withProgress<Progress>(
  call: Call,
  task: (onProgress: (progress: Progress) => void) => Promise<unknown>,
): Promise<Response> {
  if (!call.header('accept')?.includes(JSON_LINES_TYPE)) return json(await task(() => {}));
  let isRead = true;
  const start = async (lines: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    let sentAt = -Infinity;
    const send = (line: object): void => {
      sentAt = performance.now();
      if (isRead) lines.enqueue(encodeUtf8(`${JSON.stringify(line)}\n`));
    };
    // Only the latest progress matters, so it is sampled, and a slow client skips some.
    let unsent: Progress | undefined;
    const flush = (): void => {
      const waitMs = unsent === undefined ? HEARTBEAT_MS : PROGRESS_INTERVAL_MS;
      if (lines.desiredSize !== 1 || performance.now() - sentAt < waitMs) return;
      send({ progress: unsent });
      unsent = undefined;
    };
    const timer = setInterval(flush, PROGRESS_INTERVAL_MS);
    try {
      const result = await task((progress) => {
        unsent = progress;
        flush();
      });
      send({ result });
    } catch (error) {
      send(errorReplyOf(error));
    }
    clearInterval(timer);
    if (isRead) lines.close();
  };
  const cancel = (): void => {
    isRead = false;
  };
  return reply(JSON_LINES_TYPE, new ReadableStream({ start, cancel }));
}
