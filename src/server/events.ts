import type { ServerResponse } from 'node:http';
import { MiB } from '../model/limits.js';
import type { EventStream } from './call.js';

/** A client that is this far behind when the next event comes is cut off; it can connect again. */
export const MAX_EVENT_BACKLOG_BYTES = 8 * MiB;
const HEARTBEAT_MS = 15_000;

export function streamEvents(response: ServerResponse, { open }: EventStream): void {
  if (response.destroyed) return;
  const write = (text: string): void => {
    if (!response.headersSent) response.writeHead(200, { 'content-type': 'text/event-stream' });
    if (response.writableLength > MAX_EVENT_BACKLOG_BYTES) response.destroy();
    else response.write(text);
  };
  const cancel = open((name, data) => write(`event: ${name}\ndata: ${JSON.stringify(data ?? null)}\n\n`));
  write(':\n\n');
  const heartbeat = setInterval(() => write(':\n\n'), HEARTBEAT_MS);
  response.once('close', () => {
    clearInterval(heartbeat);
    cancel();
  });
}
