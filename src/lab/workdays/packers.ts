import { Chooser } from '../../agent/hoard/choose/chooser.js';
import type { CalendarEvent } from '../../agent/hoard/choose/types.js';
import { NO_RECORDS } from '../../store/store.js';
import type { WorkRow } from './read.js';

export interface TreeFile {
  readonly path: string;
  readonly sizeBytes: number;
  readonly modifiedAt: number;
}

export type Tree = ReadonlyMap<string, TreeFile>;

/** Fills one person's cache at the start of each day on which they work. */
export interface Packer {
  /** Hears of the person's own writes, each after the day's packing. */
  used(row: WorkRow): void;
  /** `changed` has the paths that anybody wrote or deleted since the last call. `held` is what that call gave. */
  pack(day: PackingDay): Promise<Iterable<string>> | Iterable<string>;
}

export interface PackingDay {
  readonly now: number;
  readonly roomBytes: number;
  readonly titles: readonly string[];
  readonly changed: readonly string[];
  readonly held: ReadonlySet<string>;
}

interface OwnUse {
  readonly count: number;
  readonly at: number;
}

/** The keys by which a file is ranked, highest first. A file with none is not packed. */
type Ranking = (file: TreeFile, use: OwnUse | undefined) => readonly number[] | undefined;

/** Takes files in the order of a ranking, and passes over those that no longer fit. */
class RankingPacker implements Packer {
  private readonly uses = new Map<string, OwnUse>();

  constructor(
    private readonly tree: Tree,
    private readonly ranking: Ranking,
  ) {}

  used({ path, at }: WorkRow): void {
    this.uses.set(path, { count: (this.uses.get(path)?.count ?? 0) + 1, at });
  }

  *pack({ roomBytes }: PackingDay): Iterable<string> {
    const ranked = [...this.tree.values()].flatMap((file) => {
      const [first, second = 0] = this.ranking(file, this.uses.get(file.path)) ?? [];
      return first === undefined ? [] : [{ file, first, second }];
    });
    let leftBytes = roomBytes;
    for (const { file } of ranked.sort((a, b) => b.first - a.first || b.second - a.second)) {
      if (file.sizeBytes > leftBytes) continue;
      leftBytes -= file.sizeBytes;
      yield file.path;
    }
  }
}

/** Gives a node's chooser what a node would know: the catalogue, its owner's use, and the day's calendar. */
class ChooserPacker implements Packer {
  private readonly chooser: Chooser;
  private held: ReadonlySet<string> = new Set();

  constructor(tree: Tree) {
    const known = ({ path, sizeBytes, modifiedAt }: TreeFile) => ({
      path,
      weightBytes: sizeBytes,
      modifiedAt,
      held: this.held.has(path),
      paired: true,
      local: false,
    });
    const files = {
      *catalogue() {
        for (const file of tree.values()) yield known(file);
      },
      file(path: string) {
        const file = tree.get(path);
        return file && known(file);
      },
    };
    this.chooser = new Chooser(files, NO_RECORDS, async () => {});
  }

  used({ path, at, title }: WorkRow): void {
    this.chooser.used(path, at, title === undefined ? [] : [{ title }]);
  }

  async pack({ now, roomBytes, titles, changed, held }: PackingDay): Promise<string[]> {
    this.held = held;
    this.chooser.changed({ paths: changed, named: true });
    const events = titles.map((title): CalendarEvent => ({ title }));
    const choice = await this.chooser.choose({ now, events, roomBytes, guess: true });
    return [...choice.events.flatMap(({ files }) => files), ...choice.guesses].map(({ path }) => path);
  }
}

interface PackerKind {
  readonly about: string;
  readonly create: (tree: Tree) => Packer;
}

function ranked(about: string, ranking: Ranking): PackerKind {
  return { about, create: (tree) => new RankingPacker(tree, ranking) };
}

export const PACKERS: ReadonlyMap<string, PackerKind> = new Map([
  ['lru', ranked('packs what the person used last', (_, use) => use && [use.at])],
  [
    'hybrid',
    ranked(
      'packs what they used most often for its size, which is Hybrid with one provider',
      ({ sizeBytes }, use) => use && [use.count ** 0.9 / Math.max(1, sizeBytes), use.at],
    ),
  ],
  [
    'recent',
    ranked('packs what they used last, then what anybody changed last', ({ modifiedAt }, use) => [
      use?.at ?? Number.MIN_SAFE_INTEGER,
      modifiedAt,
    ]),
  ],
  ['adaptive', { about: 'is the chooser that nodes run', create: (tree) => new ChooserPacker(tree) }],
]);
