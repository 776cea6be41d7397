import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ClassicLevel } from 'classic-level';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { measureBytes } from '../../src/model/answer.js';
import { LIMITS } from '../../src/model/limits.js';
import { Query } from '../../src/model/query.js';
import { nodeCrypto } from '../../src/node/crypto.js';
import { openStore } from '../../src/node/store/open-store.js';
import { seal } from '../../src/store/records.js';
import { SimulatedClock } from '../../src/util/simulated-clock.js';
import { scratch } from '../support/cli.js';

function entry(name, text = `about ${name}`) {
  const query = new Query(`urn:x:${name}`, null, null);
  const quads = [[query.subject, 'urn:x:says', `"${text}"`]];
  const signature = Uint8Array.of(1, 2, 3);
  const answer = { query, quads, provider: 'origin', issuedAt: 5, expiresAt: Infinity, signature };
  return {
    answer: { ...answer, sizeBytes: measureBytes(quads) },
    freshUntil: Infinity,
    latencyMs: 7,
    references: 2,
    private: true,
  };
}

const record = (at) => ({
  at,
  query: new Query('urn:x:a', null, null),
  activities: ['driving'],
  location: { lat: 1, lon: 2 },
  private: false,
});

async function open(data) {
  const problems = [];
  const clock = new SimulatedClock();
  const store = await openStore(data, {
    onProblem: ({ message }) => problems.push(message),
    clock,
  });
  onTestFinished(() => store.close());
  return { store, problems, clock, ...(await store.load()) };
}

async function writeRaw(data, records) {
  const database = new ClassicLevel(join(data, 'store'), { valueEncoding: 'buffer' });
  for (const [key, value] of Object.entries(records)) await database.put(key, value);
  await database.close();
}

/** A closed store of 200 entries, in its write log or, once it has been opened again, in a table. */
async function filled(where) {
  const data = scratch();
  const { store } = await open(data);
  const entries = Array.from({ length: 200 }, (_, index) => entry(index, `${index ** 5}`.repeat(30)));
  for (const each of entries) {
    store.putEntry(each);
    if (where === 'log') await store.flush();
  }
  await store.close();
  if (where === 'table') await (await open(data)).store.close();
  const file = (pattern) =>
    join(
      data,
      'store',
      readdirSync(join(data, 'store')).find((name) => pattern.test(name)),
    );
  return { data, entries, file };
}

function scramble(file) {
  const bytes = readFileSync(file);
  writeFileSync(file, bytes.fill(0x55, bytes.length >> 1, (bytes.length >> 1) + 20));
}

describe('the store in LevelDB', () => {
  it('gives back the last of what was written, oldest first', async () => {
    const data = scratch();
    const { store } = await open(data);
    for (const name of ['b', 'a', 'c']) store.putEntry(entry(name));
    await store.flush();
    store.putEntry(entry('b', 'news'));
    store.deleteEntry(entry('c').answer.query.key);
    store.appendHistory([record(1), record(2)]);
    await store.close();
    const { entries, history, problems } = await open(data);
    expect(entries).toEqual([entry('a'), entry('b', 'news')]);
    expect(history).toEqual([record(1), record(2)]);
    expect(problems).toEqual([]);
    expect(statSync(join(data, 'store')).mode & 0o777).toBe(0o700);
  });

  it("keeps each feature's records apart", async () => {
    const data = scratch();
    const { store } = await open(data);
    store.records('misses').put('a/b', { count: 1 });
    store.records('misses').put('gone', 2);
    store.records('hints').put('a/b', [3]);
    await store.flush();
    store.records('misses').delete('gone');
    await store.close();
    const again = (await open(data)).store;
    expect([...again.records('misses').load()]).toEqual([['a/b', { count: 1 }]]);
    expect([...again.records('hints').load()]).toEqual([['a/b', [3]]]);
  });

  it('keeps only the newest history, across restarts', async () => {
    const data = scratch();
    const first = await open(data);
    first.store.appendHistory(Array.from({ length: LIMITS.historyRecords }, (_, at) => record(at)));
    await first.store.close();
    const second = await open(data);
    second.store.appendHistory([record(-1)]);
    await second.store.close();
    const { history } = await open(data);
    expect([history.length, history[0].at, history.at(-1).at]).toEqual([LIMITS.historyRecords, 1, -1]);
  });

  it('opens format 1, byte for byte as it was released', async () => {
    const data = scratch();
    const raw = (checksum, payload) => Buffer.concat([Buffer.from(checksum, 'hex'), Buffer.from(payload)]);
    await writeRaw(data, {
      format: raw('d956f33c14412902', '1'),
      identity: raw('77e0175f9e4a5599', '"key"'),
      'entry/urn:x:a ? ?': raw(
        '29d15407cf9fea08',
        '{"sequence":1,"answer":[["urn:x:a",null,null,null],[["urn:x:a","urn:x:says","\\"about a\\""]],"origin",5,null,null],"signature":"AQID","freshUntil":null,"latencyMs":7,"references":2,"private":true}',
      ),
      'history/0000000000000002': raw(
        '818e188740185643',
        '{"at":9,"query":["urn:x:a",null,null,null],"activities":["driving"],"location":{"lat":1,"lon":2},"private":false}',
      ),
    });
    const { store, entries, history, problems } = await open(data);
    expect([store.identity, entries, history, problems]).toEqual(['key', [entry('a')], [record(9)], []]);
  });

  it('refuses a later format and leaves its records alone', async () => {
    const data = scratch();
    await writeRaw(data, { format: seal('format', 99, nodeCrypto), 'entry/new': Buffer.from('unknown') });
    await expect(open(data)).rejects.toThrow(/later Daypack \(format 99/);
    await expect(open(data)).rejects.toThrow(/later Daypack/);
    expect(readdirSync(data)).toEqual(['store']);
  });

  it('refuses a second agent', async () => {
    const data = scratch();
    await open(data);
    await expect(open(data)).rejects.toThrow(/in use by another agent/);
  });

  it.each([
    ['a table is scrambled', 'table', ({ file }) => scramble(file(/\.ldb$/))],
    ['the write log is scrambled', 'log', ({ file }) => scramble(file(/\.log$/))],
    ['the manifest is garbage', 'table', ({ file }) => writeFileSync(file(/^MANIFEST/), 'garbage')],
    ['CURRENT is garbage', 'table', ({ file }) => writeFileSync(file(/^CURRENT/), 'garbage\n')],
    ['CURRENT is gone', 'table', ({ file }) => rmSync(file(/^CURRENT/))],
  ])('reports it, and saves what it can, when %s', async (_, where, damage) => {
    const before = await filled(where);
    damage(before);
    const { store, entries, problems } = await open(before.data);
    expect(problems).toEqual([expect.stringMatching(/was damaged/)]);
    expect(entries.length).toBeGreaterThan(50);
    for (const each of entries) expect(each).toEqual(before.entries[each.answer.query.subject.slice(6)]);
    expect(existsSync(join(before.data, 'store.damaged'))).toBe(true);
    await store.close();
    expect(await open(before.data)).toMatchObject({ entries, problems: [] });
  });

  it('reports a full disk once, and catches up when there is room', async () => {
    const data = scratch();
    const { store, problems, clock } = await open(data);
    const retry = () => clock.advance(30_000).then(() => store.flush());
    const batch = vi.spyOn(ClassicLevel.prototype, 'batch');
    onTestFinished(() => batch.mockRestore());
    batch.mockRejectedValue(new Error('IO error: 000003.log: No space left on device'));
    store.putEntry(entry('a'));
    await store.flush();
    await retry();
    expect(batch).toHaveBeenCalledTimes(2);
    store.putEntry(entry('b'));
    expect(problems).toEqual([expect.stringMatching(/the disk is full/)]);
    batch.mockRestore();
    await retry();
    expect(store.failure).toBeUndefined();
    await store.close();
    expect((await open(data)).entries).toEqual([entry('a'), entry('b')]);
  });
});
