import type { Crypto } from '../../model/crypto.js';
import type { Records } from '../../store/store.js';
import { Emitter } from '../../util/emitter.js';
import { MADE_ON_REQUEST, rootOf } from '../content/paths.js';
import { Catalogue, type CatalogueEvents } from './catalogue.js';
import { isLeftOut, type Row } from './row.js';

/** The key of this node's own catalogue, which outlasts a change of its identity. */
const OWN = 'own';
/** Stands for the origin of the files that are made on request, whichever device made each. */
const MADE = 'made';

/** A row, and whose it is. */
export interface Listed {
  readonly row: Row;
  readonly catalogue: Catalogue;
}

export interface CataloguesOptions {
  readonly id: string;
  readonly crypto: Crypto;
  records(name: string): Records;
  trusts(origin: string): boolean;
  isPaired(origin: string): boolean;
}

/** All the catalogues that a node has, and whose word counts where several of them have one path. */
export class Catalogues {
  readonly events = new Emitter<CatalogueEvents>();
  readonly own: Catalogue;
  readonly made: Catalogue;
  private readonly byOrigin = new Map<string, Catalogue>();
  private readonly headers: Records;
  /** For each provided name, the catalogues that count. */
  private contendersByRoot: Map<string, Catalogue[]> | undefined;

  constructor(private readonly options: CataloguesOptions) {
    this.headers = options.records('catalogues');
    const stored = this.headers.load();
    this.own = this.open(options.id, stored.get(OWN));
    this.own.update({ isOwnDevice: true, isComplete: true }, { isSaved: false });
    this.made = this.open(MADE, stored.get(MADE));
    for (const [origin, header] of stored) {
      if (origin === OWN || origin === MADE) continue;
      const catalogue = this.open(origin, header);
      if (!options.trusts(origin)) this.remove(catalogue);
    }
  }

  /** Those of the other devices. */
  others(): Catalogue[] {
    return this.all().filter((catalogue) => catalogue !== this.own && catalogue !== this.made);
  }

  all(): Catalogue[] {
    return [...this.byOrigin.values()];
  }

  get(origin: string): Catalogue | undefined {
    return this.byOrigin.get(origin);
  }

  /** Starts an empty one if there is none. */
  of(origin: string): Catalogue {
    return this.byOrigin.get(origin) ?? this.open(origin, undefined);
  }

  remove(catalogue: Catalogue): void {
    for (const row of [...catalogue.rows.within('')]) catalogue.forget(row);
    this.byOrigin.delete(catalogue.origin);
    this.headers.delete(catalogue.origin);
    this.standingChanged();
  }

  /** Call it when a device has been paired or unpaired. */
  standingChanged(): void {
    this.contendersByRoot = undefined;
    this.events.emit('roots', undefined);
  }

  isUnpaired({ header, origin }: Catalogue): boolean {
    return header.wasPaired && !this.options.isPaired(origin);
  }

  /** Whether its home will not speak of the path again, unless the owner does something. */
  isFormer(catalogue: Catalogue, path: string): boolean {
    return this.isUnpaired(catalogue) || catalogue.rootOf(path)?.away === 'withdrawn';
  }

  /** The provided names. */
  roots(): string[] {
    return [...this.contenders().keys()].filter((root) => root !== MADE_ON_REQUEST);
  }

  /** The catalogues that count for a path. A stranger's counts only if no own device has the provided name. */
  contendersFor(path: string): readonly Catalogue[] {
    return this.contenders().get(rootOf(path)) ?? [];
  }

  /** The row that counts at a path, unless all that have one say that it is deleted. */
  choose(path: string): Listed | undefined {
    let best: Listed | undefined;
    for (const catalogue of this.contendersFor(path)) {
      const row = catalogue.get(path);
      if (row && (!best || this.isBetter({ row, catalogue }, best))) best = { row, catalogue };
    }
    return best;
  }

  /** The rows that count at and under a path, in no order. */
  *within(path: string): Generator<Listed> {
    for (const root of path === '' ? this.roots() : [path]) {
      const contenders = this.contendersFor(root);
      for (const catalogue of contenders) {
        for (const row of catalogue.rows.within(root)) {
          if (row.state === 'deleted') continue;
          if (contenders.length === 1 || this.choose(row.path)?.row === row) yield { row, catalogue };
        }
      }
    }
  }

  /** The catalogues that count and have a file at the path. */
  holdersOf(path: string): Listed[] {
    return this.contendersFor(path).flatMap((catalogue) => {
      const row = catalogue.get(path);
      return row && !isLeftOut(row) ? { row, catalogue } : [];
    });
  }

  /** Whether another origin has something else at the row's path. */
  isContested({ row }: Listed): boolean {
    if (this.contendersFor(row.path).length === 1) return false;
    return this.holdersOf(row.path).some(({ row: other }) => differ(row, other));
  }

  /** This node's own wins, then one that can be read, then the one changed last. The peer id only breaks a tie. */
  private isBetter(a: Listed, b: Listed): boolean {
    const order =
      Number(a.catalogue === this.own) - Number(b.catalogue === this.own) ||
      Number(a.row.state === 'present') - Number(b.row.state === 'present') ||
      a.row.modifiedAt - b.row.modifiedAt;
    return order === 0 ? a.catalogue.origin < b.catalogue.origin : order > 0;
  }

  private contenders(): Map<string, Catalogue[]> {
    if (this.contendersByRoot) return this.contendersByRoot;
    const byRoot = new Map<string, Catalogue[]>();
    for (const catalogue of this.byOrigin.values()) {
      for (const { name } of catalogue.header.roots) {
        const rivals = byRoot.get(name) ?? [];
        const lead = rivals[0] ? this.rankOf(catalogue, name) - this.rankOf(rivals[0], name) : 1;
        if (lead >= 0) byRoot.set(name, lead > 0 ? [catalogue] : [...rivals, catalogue]);
      }
    }
    this.contendersByRoot = byRoot;
    return byRoot;
  }

  private rankOf(catalogue: Catalogue, root: string): number {
    if (!catalogue.header.isOwnDevice) return 0;
    return this.isFormer(catalogue, root) ? 1 : 2;
  }

  private open(origin: string, header: unknown): Catalogue {
    const { id, records, crypto } = this.options;
    const key = origin === id ? OWN : origin;
    const saveHeader = (changed: unknown): void => this.headers.put(key, changed);
    const catalogue = new Catalogue(origin, { rows: records(`rows-${key}`), header, saveHeader }, crypto);
    catalogue.events.on('changing', (path) => this.events.emit('changing', path));
    catalogue.events.on('changed', (change) => this.events.emit('changed', change));
    catalogue.events.on('roots', () => this.standingChanged());
    this.byOrigin.set(origin, catalogue);
    return catalogue;
  }
}

/** Files that have not been hashed can be told apart only by their sizes. */
function differ(a: Row, b: Row): boolean {
  if (a.isFolder !== b.isFolder) return true;
  return a.hash && b.hash ? a.hash !== b.hash : a.sizeBytes !== b.sizeBytes;
}
