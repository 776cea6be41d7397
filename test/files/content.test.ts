import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { blocksOf, contentOf, refOf, splitBytes, totalBytes } from '../../src/files/content/content.js';
import { decodeListing, readListing } from '../../src/files/content/manifest.js';
import { isPath, parsePath } from '../../src/files/content/paths.js';
import { fileQuery, pathOfQuery } from '../../src/files/content/queries.js';
import { rangedReply } from '../../src/files/http/range.js';
import { nodeCrypto as crypto } from '../../src/node/crypto.js';
import { KiB, MiB, noise } from './support.js';

describe('chunks', () => {
  it('stay the same around an insertion or a cut, wherever it is', () => {
    const bytes = noise('chunks', 4 * MiB);
    const before = new Set(splitBytes(bytes, crypto).map(({ id }) => id));
    fc.assert(
      fc.property(fc.nat(bytes.length), fc.nat(2 * KiB), fc.nat(2 * KiB), (at, added, removed) => {
        const edited = Buffer.concat([
          bytes.subarray(0, at),
          noise('edit', added),
          bytes.subarray(at + removed),
        ]);
        const blocks = splitBytes(edited, crypto);
        expect(Buffer.concat(blocks.map((block) => block.bytes)).equals(edited)).toBe(true);
        expect(totalBytes(blocks.filter(({ id }) => !before.has(id)).map(refOf))).toBeLessThan(MiB);
      }),
      { seed: 1, numRuns: 16 },
    );
  });

  it('of a huge file are named by one small root, through tables of tables', async () => {
    const blocks = splitBytes(noise('rows', 20_000 * 32), crypto)
      .flatMap(({ bytes }) =>
        Array.from({ length: Math.floor(bytes.length / 32) }, (_, row) =>
          bytes.subarray(row * 32, row * 32 + 32),
        ),
      )
      .map((hash) => ({ id: Buffer.from(hash).toString('base64url'), sizeBytes: MiB }));
    const { content, tables } = contentOf(blocks, crypto);
    expect(content).toMatchObject({ depth: 2, sizeBytes: blocks.length * MiB });
    const read = async ({ id }: { id: string }) =>
      tables.find((table) => table.id === id)?.bytes as Uint8Array;
    expect(await blocksOf(content, read)).toEqual(blocks);
  });
});

describe('paths', () => {
  it('read the same however they are typed', () => {
    for (const text of ['a/caf\u00e9', './a//cafe\u0301/', '/a\\caf\u00e9'])
      expect(parsePath(text)).toBe('a/caf\u00e9');
    for (const text of ['a/../b', 'a/.git/x', 'a\u0000b'])
      expect(() => parsePath(text)).toThrow(/not the path/);
    expect(() => parsePath('a'.repeat(2000))).toThrow(/over 1024 bytes/);
  });

  it('survive the trip through a query', () => {
    const paths = fc.array(fc.string({ unit: 'binary', minLength: 1 }), { minLength: 1, maxLength: 3 });
    fc.assert(
      fc.property(
        paths.map((names) => names.join('/')).filter(isPath),
        (path) => pathOfQuery(fileQuery(path)) === path,
      ),
      { seed: 1 },
    );
  });
});

describe("a peer's listing", () => {
  const row = (path: string, sizeBytes = 1) => [path, 0, ['A'.repeat(43), sizeBytes, 0, sizeBytes]];
  const listingOf = (...files: unknown[]) => Buffer.from(JSON.stringify({ files, skipped: [] }));

  it.each(['../x', 'a/../../x', '/etc/x', 'a\\..\\x', '.ssh/key', 'a//b', 'a\u001b[2J', 'cafe\u0301', ''])(
    'may not name %j',
    (path) => expect(() => decodeListing('site', listingOf(row(path)))).toThrow(/malformed/),
  );

  it('may not name one path twice', () => {
    expect(() => decodeListing('site', listingOf(row('a'), row('a')))).toThrow(/out of order/);
  });

  it('may not hold more than its manifest says, which is what the cache makes room for', async () => {
    const [block] = splitBytes(listingOf(row('a', 500)), crypto);
    if (!block) throw new Error('no block');
    const { content } = contentOf([refOf(block)], crypto);
    const manifest = {
      kind: 'folder',
      path: 'site',
      modifiedAt: 0,
      sizeBytes: 500,
      indexBytes: 999,
      content,
    } as const;
    const read = async () => block.bytes;
    expect((await readListing(manifest, read)).files).toHaveLength(1);
    await expect(readListing({ ...manifest, sizeBytes: 5 }, read)).rejects.toThrow(/do not add up/);
    await expect(readListing({ ...manifest, indexBytes: 5 }, read)).rejects.toThrow(/larger than it says/);
  });
});

it.each([
  [{}, 200, [0, 100]],
  [{ range: 'bytes=10-19' }, 206, [10, 20]],
  [{ range: 'bytes=90-' }, 206, [90, 100]],
  [{ range: 'bytes=90-500' }, 206, [90, 100]],
  [{ range: 'bytes=-5' }, 206, [95, 100]],
  [{ range: 'bytes=-500' }, 206, [0, 100]],
  [{ range: 'bytes=100-' }, 416, undefined],
  [{ range: 'bytes=-0' }, 416, undefined],
  [{ range: 'bytes=5-2' }, 200, [0, 100]],
  [{ range: 'bytes=0-1,5-6' }, 200, [0, 100]],
  [{ range: 'bytes=10-19', 'if-range': '"v1"' }, 206, [10, 20]],
  [{ range: 'bytes=10-19', 'if-range': '"v0"' }, 200, [0, 100]],
  [{ 'if-none-match': '"v0", W/"v1"' }, 304, undefined],
])('a request with %j gets %i', (headers: Record<string, string>, status, bounds) => {
  const { range, ...reply } = rangedReply({ version: 'v1', sizeBytes: 100 }, (name) => headers[name]);
  expect([reply.status, range && [range.start, range.end]]).toEqual([status, bounds]);
});
