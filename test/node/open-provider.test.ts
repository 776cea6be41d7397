import { randomBytes } from 'node:crypto';
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseQuery } from '../../src/model/query.js';
import { literal } from '../../src/model/terms.js';
import { openProvider } from '../../src/node/providers/open-provider.js';
import { mediaIn } from '../../src/provider/media-quads.js';
import { DAY_MS } from '../../src/util/clock.js';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';

async function provide(name, content, options = {}) {
  const file = join(scratch(), name);
  writeFileSync(file, content);
  const problems = [];
  const provider = await openProvider(file, {
    ...options,
    onProblem: ({ message }) => problems.push(message),
  });
  onTestFinished(() => provider.close?.());
  const ask = (input) => provider.answer(parseQuery(input));
  return { file, provider, problems, ask, objects: (input) => ask(input)?.quads.map((quad) => quad[2]) };
}

const turtle = (text) => `@prefix : <http://example.org/> . ${text}`;

describe('openProvider', () => {
  it("answers each shape of pattern, and declines what is another provider's", async () => {
    const { ask, objects } = await provide('a.ttl', turtle(':a :p 1, 2 ; :q 3 . :b :p 2 .'));
    expect(objects({ subject: 'ex:a' })).toEqual([1, 2, 3].map(literal));
    expect(objects({ predicate: 'ex:p' })).toEqual([1, 2, 2].map(literal));
    expect(ask({ object: '2' }).quads).toHaveLength(2);
    expect(ask({ subject: 'ex:b', predicate: 'ex:q' })).toEqual({ quads: [], ttlMs: DAY_MS });
    expect(ask({ subject: 'ex:unknown' })).toBeUndefined();
  });

  it.each([
    'station,Price,zip\nharbour,1.62,01234\nring road,1.5,98000\n',
    Buffer.from(
      '\uFEFFPrices;;\r\n\r\nSTATION;PRICE;ZIP\r\nharbour;1,62;01234\r\nring road;1,50;98000\r\n',
      'utf16le',
    ),
  ])('serves a plain table as triples, and says so (%#)', async (content) => {
    const { objects, problems } = await provide('fuel.csv', content);
    expect(objects({ subject: 'dp:fuel/harbour' })).toEqual(['harbour', 1.62, '01234'].map(literal));
    expect(objects({ subject: 'dp:fuel/ring%20road', predicate: 'dp:fuel/price' })).toEqual([literal(1.5)]);
    expect(problems).toEqual([expect.stringMatching(/no latitude and longitude.*dp?:?.*fuel\//)]);
  });

  it('numbers rows that have no name, and does not guess at "1,234"', async () => {
    const { objects, problems } = await provide('sales.csv', 'shop,sold\na,"1,234"\na,5\n');
    expect(objects({ subject: 'dp:sales/1' })).toEqual(['"a"', '"1,234"']);
    expect(problems[0]).toMatch(/thousands or decimals/);
    expect(problems[1]).toMatch(/no column tells the rows apart/);
  });

  it.each([
    ['id,n\na,"12,000"\nb,"1,500.5"\nc,n/a', [12000, 1500.5, 'n/a']],
    ['id;n\na;12.000\nb;1.500,5\nc;(2)', [12000, 1500.5, -2]],
    ['id;n\na;1,659\nb;2', [1.659, 2]],
    ['```csv\nid,n\na,1.659\nb,2-\n```', [1.659, -2]],
  ])('reads the numbers of %j by their column', async (content, values) => {
    expect((await provide('t.csv', content)).objects({ predicate: 'dp:t/n' })).toEqual(values.map(literal));
  });

  it('hands a table with coordinates to the place provider', async () => {
    const { ask } = await provide(
      'p.csv',
      'name,category,lat,lon\nA,cafe,1,1\nB,cafe,1.1,1.2\nC,cafe,1.2,1',
      { scheme: 'ac' },
    );
    const answer = ask({ category: 'cafe', at: { lat: 1.1, lon: 1.19 } });
    expect(answer).toMatchObject({ ttlMs: DAY_MS, scope: { kind: 'circle' } });
    expect(answer.quads.flat()).toContain('"B"');
  });

  it('serves a media file whole', async () => {
    const bytes = Buffer.concat([Buffer.from('mp4'), randomBytes(5000)]);
    const { ask } = await provide('my talk.MP4', bytes);
    expect(mediaIn(ask({ subject: 'dp:media/my%20talk.MP4' }).quads)).toEqual([new Uint8Array(bytes)]);
  });

  it.each([
    ['a.ttl', turtle('\n:a :p'), /a.ttl:2:/],
    ['a.csv', 'a,b\n"1,2', /a.csv:2: a quote/],
  ])('refuses %s with %j', async (name, content, message) => {
    await expect(provide(name, content, { watch: true })).rejects.toThrow(message);
  });

  it('reloads on change, and keeps the last good data through a broken edit or a deletion', async () => {
    const { file, provider, problems, ask } = await provide('a.ttl', turtle(':a :p 1 .'), { watch: true });
    const objects = async () => (await ask({})).quads.map((quad) => quad[2]);
    let changes = 0;
    provider.onChange(() => changes++);
    writeFileSync(file, turtle(':a :p'));
    await eventually(() => expect(problems[0]).toMatch(/a.ttl:1: .*last good version/));
    rmSync(file);
    await eventually(() => expect(problems.at(-1)).toMatch(/no such file/));
    expect([await objects(), changes]).toEqual([[literal(1)], 0]);
    for (const value of [2, 3]) {
      writeFileSync(`${file}.new`, turtle(`:a :p ${value} .`));
      renameSync(`${file}.new`, file);
      await eventually(async () => expect(await objects()).toEqual([literal(value)]));
    }
    expect(changes).toBeGreaterThan(1);
  });
});
