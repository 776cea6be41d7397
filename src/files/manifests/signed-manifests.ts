import * as z from 'zod';
import type { Held } from '../../model/answer.js';
import { answerFromPlain, answerToPlain } from '../../model/answer-codec.js';
import type { Records } from '../../store/store.js';
import { fromBase64, toBase64 } from '../../util/bytes.js';
import { type Manifest, replyFromQuads } from '../content/manifest.js';
import { foldersOf } from '../content/paths.js';
import { pathOfQuery } from '../content/queries.js';

/** A manifest that an origin has signed, and when the origin last stood by it. */
export interface SignedManifest extends Held {
  readonly manifest: Manifest;
  readonly checkedAt: number;
}

/** The part of a record that earlier releases also kept of each copy. */
export const signedRecordSchema = z.object({
  answer: z.unknown(),
  signature: z.string().optional(),
  freshUntil: z.number().nullable(),
  checkedAt: z.number(),
});

/** Throws if the record is malformed. */
export function signedFromRecord(record: unknown): SignedManifest {
  const { signature, freshUntil, checkedAt, ...stored } = signedRecordSchema.parse(record);
  const answer = answerFromPlain(stored.answer, signature === undefined ? undefined : fromBase64(signature));
  const manifest = replyFromQuads(pathOfQuery(answer.query) ?? '', answer.quads);
  if (!manifest || !('content' in manifest)) throw new RangeError('the record holds no manifest');
  return { answer, freshUntil: freshUntil ?? Infinity, checkedAt, manifest };
}

/** The manifests from which rows were taken, by the catalogue that they went into and the path that they cover. */
export class SignedManifests {
  private readonly byKey = new Map<string, SignedManifest>();

  constructor(private readonly records: Records) {
    for (const [key, record] of records.load()) {
      try {
        this.byKey.set(key, signedFromRecord(record));
      } catch {
        records.delete(key);
      }
    }
  }

  at(origin: string, path: string): SignedManifest | undefined {
    return this.byKey.size === 0 ? undefined : this.byKey.get(`${origin} ${path}`);
  }

  /** The latest of the path itself or of a folder that it is in. */
  covering(origin: string, path: string): SignedManifest | undefined {
    const all = [path, ...foldersOf(path)].flatMap((each) => this.at(origin, each) ?? []);
    return all.sort((a, b) => b.checkedAt - a.checkedAt)[0];
  }

  set(origin: string, path: string, signed: SignedManifest): void {
    const { answer, freshUntil, checkedAt } = signed;
    this.byKey.set(`${origin} ${path}`, signed);
    this.records.put(`${origin} ${path}`, {
      answer: answerToPlain(answer),
      signature: answer.signature && toBase64(answer.signature),
      freshUntil: freshUntil === Infinity ? null : freshUntil,
      checkedAt,
    });
  }

  delete(origin: string, path: string): void {
    if (this.byKey.delete(`${origin} ${path}`)) this.records.delete(`${origin} ${path}`);
  }

  *keys(): Generator<[origin: string, path: string]> {
    for (const key of this.byKey.keys())
      yield [key.slice(0, key.indexOf(' ')), key.slice(key.indexOf(' ') + 1)];
  }
}
