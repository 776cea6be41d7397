import type { Crypto } from '../../model/crypto.js';
import { RecordPages } from '../../store/record-pages.js';
import type { Records } from '../../store/store.js';
import { Emitter } from '../../util/emitter.js';
import { PathMap } from '../content/path-map.js';
import { rootOf } from '../content/paths.js';
import { type Cursor, type Header, headerSchema, MAX_EPOCHS, type Root } from './header.js';
import { newRow, type Row, type RowFields, rowFromStored, rowToStored } from './row.js';

export interface CatalogueEvents {
  /** The row at this path is about to be replaced. */
  changing: string;
  changed: { readonly row: Row; readonly before: Row | undefined; readonly catalogue: Catalogue };
  /** A root came, went away, came back or was withdrawn. */
  roots: undefined;
}

export interface CatalogueStorage {
  readonly rows: Records;
  readonly header: unknown;
  saveHeader(header: Header): void;
}

/** The rows of one origin: this node's own, or a stored copy of another device's. */
export class Catalogue {
  readonly events = new Emitter<CatalogueEvents>();
  readonly rows = new PathMap<Row>();
  /** How many rows it has of each kind. */
  readonly counts = { files: 0, folders: 0, deleted: 0 };
  header: Header;
  private readonly pages: RecordPages<Row>;

  constructor(
    readonly origin: string,
    private readonly storage: CatalogueStorage,
    crypto: Crypto,
  ) {
    this.header = headerSchema.safeParse(storage.header).data ?? headerSchema.parse({});
    this.pages = new RecordPages(storage.rows, rowToStored);
    // A crash between two writes can leave a row and its successor both stored.
    for (const row of this.pages.load((stored) => rowFromStored(stored, crypto))) this.replace(row.path, row);
    this.pages.turn(this.header.firstConfirmedPage);
  }

  /** Undefined if its rows came from manifests. */
  get cursor(): Cursor | undefined {
    const [epoch] = this.header.epochs.at(-1) ?? [];
    return epoch === undefined ? undefined : [epoch, this.header.sequence];
  }

  /** The root that a path lies in. */
  rootOf(path: string): Root | undefined {
    const name = rootOf(path);
    return this.header.roots.find((root) => root.name === name);
  }

  /** The row at a path, unless it is deleted. */
  get(path: string): Row | undefined {
    const row = this.rows.get(path);
    return row?.state === 'deleted' ? undefined : row;
  }

  put(row: Row): void {
    // Others hold the path of the row before, and need not keep an equal text beside it.
    row.path = this.rows.get(row.path)?.path ?? row.path;
    this.events.emit('changing', row.path);
    this.pages.add(row, row.layout?.isLarge);
    this.events.emit('changed', { row, before: this.replace(row.path, row), catalogue: this });
  }

  /** For this node's own catalogue: gives the row the next sequence number. */
  append(fields: RowFields): Row {
    const row = newRow({ ...fields, sequence: ++this.header.sequence });
    this.put(row);
    return row;
  }

  /** For this node's own catalogue, as it starts: forgets the roots that are no longer provided, and begins an epoch. */
  withdraw(isWithdrawn: (root: string) => boolean, now: number): void {
    const roots = [...this.rows.children('')].filter(({ path }) => isWithdrawn(path));
    for (const { path } of roots) for (const row of [...this.rows.within(path)]) this.forget(row);
    this.beginEpoch(now, roots.length > 0);
  }

  /** For this node's own catalogue. With `isBreak`, every peer must read it afresh. */
  beginEpoch(now: number, isBreak = false): void {
    const { epochs } = this.header;
    let { sequence } = this.header;
    for (const rows of this.pages.pages.values()) sequence = Math.max(sequence, rows.at(-1)?.sequence ?? 0);
    const id = Math.max(now, (epochs.at(-1)?.[0] ?? 0) + 1);
    this.update({ sequence, epochs: [...(isBreak ? [] : epochs.slice(1 - MAX_EPOCHS)), [id, sequence]] });
  }

  /** Forgets a row, which says nothing of its file. */
  forget({ path }: Row): void {
    this.events.emit('changing', path);
    this.replace(path, undefined);
  }

  update(changes: Partial<Header>, { isSaved = true } = {}): void {
    const before = standingOf(this.header);
    this.header = { ...this.header, ...changes };
    const hasChanged = standingOf(this.header) !== before;
    if (isSaved || hasChanged) this.storage.saveHeader(this.header);
    if (hasChanged) this.events.emit('roots', undefined);
  }

  /** Whether the rows up to the cursor were given out by the same history as this catalogue's. */
  continues([epoch, sequence]: Cursor): boolean {
    const { epochs } = this.header;
    const index = epochs.findIndex(([id]) => id === epoch);
    return index >= 0 && sequence <= (epochs[index + 1]?.[1] ?? this.header.sequence);
  }

  /** The rows that have changed since a sequence number, in order. */
  *since(sequence: number): Generator<Row> {
    // A row that came from a manifest has the number 0, which says nothing of the pages before it.
    const isEarlier = (rows: readonly Row[], page: number): boolean =>
      page < this.header.firstConfirmedPage || (rows.at(-1)?.sequence || Infinity) <= sequence;
    for (const rows of this.pages.after(isEarlier))
      for (const row of rows) if (row.sequence > sequence) yield row;
  }

  /** Starts to read it afresh. The rows that it has stand until they are sent again, or are found to be gone. */
  restart(): void {
    this.update({ firstConfirmedPage: this.pages.turn(), sequence: 0, epochs: [], isBehind: true });
  }

  unconfirmed(): Row[] {
    const { firstConfirmedPage } = this.header;
    return [...this.pages.pages].flatMap(([page, rows]) => (page < firstConfirmedPage ? rows : []));
  }

  private replace(path: string, row: Row | undefined): Row | undefined {
    const before = this.rows.get(path);
    if (before) {
      this.pages.remove(before);
      this.counts[kindOf(before)]--;
    }
    if (row) {
      this.rows.set(path, row);
      this.counts[kindOf(row)]++;
    } else this.rows.delete(path);
    return before;
  }
}

function kindOf({ state, isFolder }: Row): keyof Catalogue['counts'] {
  return state === 'deleted' ? 'deleted' : isFolder ? 'folders' : 'files';
}

/** The part of a header that decides what its rows mean. */
function standingOf({ roots, isOwnDevice, isComplete }: Header): string {
  return JSON.stringify([isOwnDevice, isComplete, roots.map((root) => ({ ...root, scannedAt: 0 }))]);
}
