import * as z from 'zod';
import type { Downloader } from '../../content/downloader.js';
import { FileError } from '../../content/errors.js';
import { replyFromQuads } from '../../content/manifest.js';
import { pathOfQuery } from '../../content/queries.js';
import { readTree } from '../../content/tree.js';
import type { Fetched } from '../../model/answer.js';
import { answerFromPlain, answerToPlain } from '../../model/answer-codec.js';
import type { Query } from '../../model/query.js';
import { fromBase64, toBase64 } from '../../util/bytes.js';
import type { Reason } from '../reports.js';
import { originOf, RANK, type Version } from './version.js';

const RESTORED: Reason = { kind: 'stored', text: 'it was on disk when the agent last stopped' };

export interface CopyClaim {
  readonly reason: Reason;
  readonly private: boolean;
}

/** A version for which the cache has made room. Its blocks may still be arriving. */
export interface Copy extends Version {
  fetched: Fetched;
  checkedAt: number;
  changed: readonly string[];
  conflicts: readonly string[];
  claim: CopyClaim;
  /** The key of its entry in the cache. */
  query?: Query;
}

const recordSchema = z.object({
  path: z.string(),
  answer: z.unknown(),
  signature: z.string().optional(),
  freshUntil: z.number().nullable(),
  latencyMs: z.number(),
  checkedAt: z.number(),
  own: z.boolean(),
  changed: z.array(z.string()),
  conflicts: z.array(z.string()),
  private: z.boolean(),
});

export function keyOf(version: Version): string {
  return [originOf(version), version.manifest.content.root.id, version.path].join(' ');
}

export function copyToRecord(copy: Copy): z.input<typeof recordSchema> {
  const { answer, freshUntil, latencyMs } = copy.fetched;
  return {
    path: copy.path,
    answer: answerToPlain(answer),
    signature: answer.signature && toBase64(answer.signature),
    freshUntil: freshUntil === Infinity ? null : freshUntil,
    latencyMs,
    checkedAt: copy.checkedAt,
    own: copy.rank > RANK.stranger,
    changed: [...copy.changed],
    conflicts: [...copy.conflicts],
    private: copy.claim.private,
  };
}

/** Rejects if the record is malformed, or if a block of the copy's index is gone. */
export async function copyFromRecord(record: unknown, downloader: Downloader): Promise<Copy> {
  const { path, signature, freshUntil, latencyMs, checkedAt, ...stored } = recordSchema.parse(record);
  const answer = answerFromPlain(stored.answer, signature === undefined ? undefined : fromBase64(signature));
  const damaged = (): never => {
    throw new FileError('UNREADABLE', `the copy of ${path} was damaged on disk, and must be fetched again`);
  };
  const manifest = replyFromQuads(pathOfQuery(answer.query) ?? damaged(), answer.quads);
  if (!manifest || !('content' in manifest)) return damaged();
  return {
    path,
    manifest,
    tree: await readTree(manifest, path, async ({ id }) => (await downloader.readHeld(id)) ?? damaged()),
    fetched: {
      answer,
      freshUntil: freshUntil ?? Infinity,
      latencyMs,
      connectMs: latencyMs,
      from: answer.provider,
      hops: 1,
    },
    checkedAt,
    rank: stored.own ? RANK.ownDevice : RANK.stranger,
    changed: stored.changed,
    conflicts: stored.conflicts,
    claim: { reason: RESTORED, private: stored.private },
  };
}
