import * as z from 'zod';
import type { Crypto } from '../../model/crypto.js';
import type { Paged } from '../../store/record-pages.js';
import { isPath } from '../content/paths.js';
import { type Hash, hashSchema, Layout, timeSchema, type Version } from '../content/version.js';

/** Why a home cannot provide a file or a folder. Its place in this list is its number on the wire and on disk. */
export const FLAWS = [
  'unreadable',
  'permission',
  'changing',
  'name',
  'encoding',
  'twin',
  'limit',
  'link',
  'loop',
  'unmounted',
] as const;
export type Flaw = (typeof FLAWS)[number];

const STATES = ['present', 'deleted', ...FLAWS] as const;

/** What a home says of one path. Only `deleted` removes a copy. */
export interface Row extends Version, Paged {
  path: string;
  readonly isFolder: boolean;
  readonly state: (typeof STATES)[number];
  /** Its place among its home's changes. 0 for a row that came from a manifest. */
  readonly sequence: number;
  /** The home's own: it changes whenever the file's bytes may have. For a folder it names the disk. */
  readonly stamp: number | undefined;
}

export type RowFields = Pick<Row, 'path'> & Partial<Row>;

/** Every row is made here, so that all have one shape. There may be a million of them. */
export function newRow(fields: RowFields): Row {
  return {
    path: fields.path,
    isFolder: fields.isFolder ?? false,
    state: fields.state ?? 'present',
    sizeBytes: fields.sizeBytes ?? 0,
    modifiedAt: fields.modifiedAt ?? 0,
    executable: fields.executable ?? false,
    hash: fields.hash,
    layout: fields.layout,
    sequence: fields.sequence ?? 0,
    stamp: fields.stamp,
    page: 0,
  };
}

/** A link that is left out on purpose. Unlike any other flaw, it does not keep its folder from being whole. */
export function isLeftOut({ state }: Pick<Row, 'state'>): boolean {
  return state === 'link' || state === 'loop';
}

export function flawOf({ state }: Row): Flaw | undefined {
  return state === 'present' || state === 'deleted' ? undefined : state;
}

const FOLDER_BIT = 1;
const EXECUTABLE_BIT = 2;

export const plainRowSchema = z.tuple([
  z.string().refine(isPath),
  z.int().min(0),
  z.int().min(0),
  z.int().min(0),
  z.int().min(0),
  timeSchema,
  hashSchema.nullable(),
]);
export type PlainRow = z.infer<typeof plainRowSchema>;

export function rowToPlain(row: Row): PlainRow {
  const bits = (row.isFolder ? FOLDER_BIT : 0) | (row.executable ? EXECUTABLE_BIT : 0);
  return [
    row.path,
    row.sequence,
    STATES.indexOf(row.state),
    bits,
    row.sizeBytes,
    row.modifiedAt,
    row.hash ?? null,
  ];
}

/** A state that only a later release knows counts as `unreadable`, which deletes nothing. */
export function rowFromPlain(plain: PlainRow, stamp?: number, layout?: Layout): Row {
  const [path, sequence, state, bits, sizeBytes, modifiedAt, hash] = plain;
  return newRow({
    path,
    sequence,
    state: STATES[state] ?? 'unreadable',
    isFolder: (bits & FOLDER_BIT) !== 0,
    executable: (bits & EXECUTABLE_BIT) !== 0,
    sizeBytes,
    modifiedAt,
    hash: (hash as Hash | null) ?? undefined,
    stamp,
    layout,
  });
}

type StoredRow = [row: PlainRow, stamp?: number, layout?: string];

export function rowToStored(row: Row): StoredRow {
  const plain = rowToPlain(row);
  if (row.stamp === undefined) return [plain];
  return row.layout ? [plain, row.stamp, row.layout.toText()] : [plain, row.stamp];
}

/** A record has a checksum, and only this file writes these, so their shape is not checked again. */
export function rowFromStored(stored: unknown, crypto: Crypto): Row {
  const [plain, stamp, layout] = stored as StoredRow;
  return rowFromPlain(plain, stamp, layout === undefined ? undefined : Layout.fromText(layout, crypto));
}
