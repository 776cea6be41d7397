import { nextTurn } from '../util/next-turn.js';
import type { Call } from './call.js';
import { JSON_LINES_TYPE, reply } from './reply.js';

const BATCH_ROWS = 1000;

/** Groups the rows, and lets the node do other work between groups. There is at least one group. */
export async function* batchesOf<Row>(rows: Iterable<Row>): AsyncGenerator<Row[]> {
  let batch: Row[] = [];
  for (const row of rows) {
    if (batch.length === BATCH_ROWS) {
      yield batch;
      batch = [];
      await nextTurn();
    }
    batch.push(row);
  }
  yield batch;
}

/** The text of a JSON array, in parts, between `before` and `after`. */
export async function* jsonArray(
  batches: AsyncIterable<readonly unknown[]>,
  before: string,
  after: string,
): AsyncGenerator<string> {
  let opening = `${before}[`;
  for await (const batch of batches) {
    yield opening + JSON.stringify(batch).slice(1, -1);
    opening = ',';
  }
  yield `]${after}`;
}

/**
 * Replies with `{"files": […]}` without ever holding its whole text. A client that accepts `JSON_LINES_TYPE` gets many
 * such documents, one to a line, so that it need not hold the whole either.
 */
export function fileList(call: Call, rows: Iterable<unknown>): Response {
  if (!call.header('accept')?.includes(JSON_LINES_TYPE))
    return reply('application/json', jsonArray(batchesOf(rows), '{"files":', '}'));
  async function* lines(): AsyncGenerator<string> {
    for await (const files of batchesOf(rows)) yield `${JSON.stringify({ files })}\n`;
  }
  return reply(JSON_LINES_TYPE, lines());
}
