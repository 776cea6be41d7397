// An app provides data that it holds in its own form, and a peer follows each change.
import { EventEmitter, once } from 'node:events';
import { createAgent, textOf } from 'daypack';
import { DataFactory } from 'n3';

const { namedNode, literal, quad } = DataFactory;
const BUS = 'https://example.org/bus/';
const MINUTES = 'https://example.org/minutes';
const minutesByLine = new Map([['4', 12]]);

const depot = await createAgent();
const departures = await depot.provide({
  topics: [BUS, MINUTES],
  ttlMs: 60_000,
  // Daypack leaves out the quads that do not match, so a small source may ignore the query.
  answer: async () =>
    Array.from(minutesByLine, ([line, minutes]) =>
      quad(namedNode(BUS + line), namedNode(MINUTES), literal(minutes)),
    ),
});

const rider = await createAgent({ peers: depot.addresses });
const display = new EventEmitter();
rider.subscribe({ subject: `${BUS}4` }, (update) => {
  if (update.kind !== 'answer') return;
  console.log(`Bus 4 comes in ${textOf(update.result.quads[0][2])} minutes.`);
  display.emit('shown');
});
await once(display, 'shown');

minutesByLine.set('4', 3);
departures.changed();
await once(display, 'shown');

await rider.stop();
departures.withdraw();
await depot.stop();
