import { type FileSummary, summaryFromQuad } from '../../content/manifest.js';
import { byPath, isWithin, overlaps } from '../../content/paths.js';
import { listQuery } from '../../content/queries.js';
import type { BlockStore } from '../../content/storage.js';
import { isPagePath } from '../../provider/web/page-path.js';
import { SECOND_MS } from '../../util/clock.js';
import type { Copies } from './copies.js';
import type { ManifestFinder } from './finder.js';
import { heldBytesOf } from './status.js';
import type { FileHost, ListedFile } from './types.js';
import { originOf, RANK } from './version.js';

/** What is held is shown after this time, however slow the peers are. */
const LIST_TIMEOUT_MS = 10 * SECOND_MS;

/** One origin's file, as it is in reach or as a copy has it. */
interface Row extends FileSummary {
  readonly origin: string;
  readonly rank: number;
  readonly isHeld: boolean;
}

interface Sources {
  readonly host: FileHost;
  readonly blocks: BlockStore;
  readonly finder: ManifestFinder;
  readonly copies: Copies;
}

export async function listFiles(sources: Sources, path: string, signal?: AbortSignal): Promise<ListedFile[]> {
  const offered = await rowsInReach(sources, path, signal);
  const rowsByPath = new Map<string, Row[]>();
  // Each origin's latest word comes last.
  for (const row of [...rowsHeld(sources, path), ...offered])
    rowsByPath.set(row.path, [...(rowsByPath.get(row.path) ?? []), row]);
  return [...rowsByPath.values()]
    .map(merge)
    .filter((file) => !isPagePath(file.path))
    .sort(byPath);
}

async function rowsInReach({ host, finder }: Sources, path: string, signal?: AbortSignal): Promise<Row[]> {
  const query = listQuery(path);
  const own = await host.provide(query, signal);
  const { parts } = await finder.gather(query, { signal, private: host.isPrivate(query) }, LIST_TIMEOUT_MS);
  return [...(own ? [own] : []), ...parts.map((part) => part.answer)].flatMap((answer) => {
    const source = { origin: answer.provider, rank: finder.rankOf(answer), isHeld: answer === own };
    return answer.quads.flatMap((quad) => {
      const summary = summaryFromQuad(quad);
      return summary && isWithin(summary.path, path) ? { ...summary, ...source } : [];
    });
  });
}

function rowsHeld({ copies, blocks }: Sources, path: string): Row[] {
  const relevant = copies.ledger.all().filter((copy) => overlaps(copy.path, path));
  return relevant
    .sort((a, b) => a.checkedAt - b.checkedAt)
    .flatMap((copy) =>
      copy.tree.within(path).map((file) => ({
        path: file.path,
        sizeBytes: file.content.sizeBytes,
        modifiedAt: file.modifiedAt,
        version: file.content.root.id,
        origin: originOf(copy),
        rank: copy.rank,
        isHeld: heldBytesOf(file, copy, blocks) === file.content.sizeBytes,
      })),
    );
}

/** A file that its origin has not hashed yet can be told apart by its size, or from that origin's by its time. */
function differ(a: Row, b: Row): boolean {
  if (a.version && b.version) return a.version !== b.version;
  return a.sizeBytes !== b.sizeBytes || (a.origin === b.origin && a.modifiedAt !== b.modifiedAt);
}

function merge(all: readonly Row[]): ListedFile {
  const own = all.filter(({ rank }) => rank > RANK.stranger);
  const rows = own.length > 0 ? own : all;
  const latest = [...new Map(rows.map((row) => [row.origin, row])).values()];
  const [shown] = latest.sort((a, b) => b.rank - a.rank || b.modifiedAt - a.modifiedAt) as [Row];
  const held = rows.filter(({ isHeld }) => isHeld);
  return {
    path: shown.path,
    sizeBytes: shown.sizeBytes,
    modifiedAt: shown.modifiedAt,
    held: held.length > 0,
    outdated: held.length > 0 && held.every((row) => differ(row, shown)),
    origins: latest.map(({ origin }) => origin),
    conflict: latest.some((row) => differ(row, shown)),
  };
}
