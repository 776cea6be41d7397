import { MiB } from '../model/limits.js';
import { encodeUtf8 } from '../util/bytes.js';
import type { Cancel } from '../util/clock.js';
import type { Call } from './call.js';
import { reply } from './reply.js';

/** A client that is this far behind when the next event comes is cut off; it can connect again. */
const MAX_BACKLOG_BYTES = 8 * MiB;
const HEARTBEAT_MS = 15_000;

export type SendEvent = (name: string, data: unknown) => void;

/** Replies with server-sent events. `open` may throw to refuse, and what it returns is called when the client goes. */
export function eventStream({ signal }: Call, open: (send: SendEvent) => Cancel): Response {
  let close: Cancel | undefined;
  let isOpen = true;
  const end = (): void => {
    if (isOpen) close?.();
    isOpen = false;
  };
  signal.addEventListener('abort', end);
  const start = (stream: ReadableStreamDefaultController<Uint8Array>): void => {
    const write = (text: string): void => {
      if (!isOpen) return;
      if ((stream.desiredSize ?? 0) >= 0) stream.enqueue(encodeUtf8(text));
      else {
        stream.error(new Error('the client does not keep up'));
        end();
      }
    };
    const cancel = open((name, data) => write(`event: ${name}\ndata: ${JSON.stringify(data ?? null)}\n\n`));
    write(':\n\n');
    const heartbeat = setInterval(() => write(':\n\n'), HEARTBEAT_MS);
    close = () => {
      clearInterval(heartbeat);
      cancel();
    };
  };
  const backlog = new ByteLengthQueuingStrategy({ highWaterMark: MAX_BACKLOG_BYTES });
  return reply('text/event-stream', new ReadableStream({ start, cancel: end }, backlog), {
    headers: { 'content-type': 'text/event-stream' },
  });
}
