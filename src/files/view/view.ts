import { mediaTypeOfPath } from '../../formats/media-types.js';
import type { Clock } from '../../util/clock.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import { flawOf, isLeftOut } from '../catalogue/row.js';
import type { FileError } from '../content/errors.js';
import { FILE_LIMITS } from '../content/limits.js';
import { foldersOf, isWithin } from '../content/paths.js';
import { contentOfHash, type Version, weightOf } from '../content/version.js';
import type { FileStatus, Survey } from '../types.js';
import { doubtOf, flawText, whyUnknown } from './causes.js';
import type { Item, Items } from './items.js';
import type { Sources } from './sources.js';
import { Summaries, type Summary } from './summaries.js';

const FOLDER_TYPE = 'inode/directory';
/** A warning or a problem names this many paths, and counts the rest. */
const NAMED_FLAWS = 3;

/** Says how a file or a folder stands, from the catalogues and the copies. It sends nothing. */
export class View {
  readonly summaries: Summaries;

  constructor(
    readonly items: Items,
    private readonly sources: Sources,
    private readonly clock: Clock,
  ) {
    this.summaries = new Summaries(items);
  }

  whyUnknown(path: string): FileError {
    return whyUnknown(path, this.items.catalogues, this.sources);
  }

  /** Why the path's home cannot be asked just now. */
  doubtOf(path: string): string | undefined {
    return this.originsOf(path)
      .map((catalogue) => doubtOf(catalogue, path, this.sources))
      .find(Boolean);
  }

  /** The same for every folder that the owner's devices share. One that was withdrawn or unpaired is not missed. */
  doubts(): string[] {
    const { catalogues } = this.items;
    return catalogues
      .others()
      .filter((catalogue) => catalogue.header.isOwnDevice && !catalogues.isUnpaired(catalogue))
      .flatMap((catalogue) =>
        catalogue.header.roots
          .filter(({ away }) => away !== 'withdrawn')
          .flatMap(({ name }) => doubtOf(catalogue, name, this.sources) ?? []),
      );
  }

  /** Whether a home of the path answers just now. */
  isAnswered(path: string): boolean {
    return this.originsOf(path).some(
      (each) => this.sources.stateOf(each) === 'live' && !each.rootOf(path)?.away,
    );
  }

  canFetch(path: string): boolean {
    return this.originsOf(path).some((catalogue) => this.sources.canFetch(catalogue, path));
  }

  /** Whether some version of each file at or under the path opens with no peer in reach. */
  isHeld(path: string): boolean {
    const own = this.items.at(path);
    if (own && !own.row.isFolder) return this.items.heldOf(own) !== undefined;
    const summary = this.summaries.of(path);
    return (
      summary.rowCount > 0 &&
      summary.heldCount === summary.fileCount &&
      this.originsOf(path).every((each) => each.header.isComplete || this.sources.isComplete(each, path))
    );
  }

  /** With `version`, it describes that version of a file, and otherwise the newest. Undefined for an unknown path. */
  status(path: string, version?: Version): FileStatus | undefined {
    const { items, sources } = this;
    const summary = this.summaries.of(path);
    const origins = [...summary.origins.keys()];
    const own = items.at(path);
    const file = own && !own.row.isFolder ? own : undefined;
    const catalogue = file?.catalogue ?? origins[0];
    if (!catalogue || summary.rowCount === 0) return undefined;
    const freshness = origins.map((each) => sources.freshnessOf(each, path));
    const freshUntil = Math.min(...freshness.map((each) => each.freshUntil));
    const content = file ? this.describeFile(file, version ?? file.row) : this.describeFolder(path, summary);
    const isPlaced = file ? file.copy?.stamp !== undefined && content.whole : summary.heldWeightBytes > 0;
    return {
      path,
      ...content,
      origin: file ? sources.provenanceOf(file).origin : catalogue.origin,
      checkedAt: Math.min(...freshness.map((each) => each.checkedAt)),
      freshUntil,
      stale: content.outdated || freshUntil <= this.clock.now(),
      conflicts: firstOf(summary.contested),
      skipped: firstOf(summary.flawed).filter((each) => !this.isHarmless(items.at(each))),
      location: (isPlaced && items.copies.folder?.locationOf(path)) || null,
    };
  }

  survey(path: string): Survey {
    const { items, sources } = this;
    const summary = this.summaries.of(path);
    const { sizeBytes, fileCount, weightBytes, heldWeightBytes } = summary;
    const totals = {
      sizeBytes,
      fileCount,
      weightBytes,
      heldWeightBytes,
      heldBytes: this.heldBytesOf(path, summary),
    };
    const origins = [...summary.origins.keys()];
    const canAsk = sources.canAsk(path);
    if (summary.rowCount === 0) {
      const problem = this.whyUnknown(path).message;
      const unknown = {
        known: false,
        held: 'none',
        warnings: [],
        checkedAt: undefined,
        refreshAt: Infinity,
      } as const;
      return { ...totals, ...unknown, canFetch: canAsk, isLacking: canAsk, problem };
    }
    const doubts = origins.flatMap((catalogue) => doubtOf(catalogue, path, sources) ?? []);
    const { problems, warnings } = this.flawsOf(path, summary);
    const isLacking = summary.lacking.size > 0 || !this.isComplete(path);
    const isAwayHere = summary.heldCount < fileCount && !isLacking;
    const canFetch = canAsk || this.canFetch(path);
    const obstacle = isLacking || isAwayHere ? items.copies.folder?.problem : undefined;
    const problem = obstacle ?? problems[0] ?? (isLacking || isAwayHere ? doubts[0] : undefined);
    const isWhole = !isLacking && !isAwayHere && problems.length === 0;
    const unfollowed = origins.filter((catalogue) => !sources.isFollowed(catalogue) && !catalogue.cursor);
    return {
      ...totals,
      known: true,
      held: isWhole ? 'whole' : summary.heldCount > 0 || totals.heldBytes > 0 ? 'partial' : 'none',
      canFetch,
      isLacking,
      problem,
      warnings: [...doubts.filter((doubt) => doubt !== problem), ...warnings],
      checkedAt: Math.min(...origins.map((catalogue) => sources.scannedAt(catalogue, path))),
      refreshAt: Math.min(...unfollowed.map((catalogue) => sources.freshnessOf(catalogue, path).freshUntil)),
    };
  }

  /** A flaw does no harm if the file is left out on purpose, or the copy that is held is still the newest. */
  private isHarmless(item: Item | undefined): boolean {
    return !item || isLeftOut(item.row) || this.items.isCurrent(item);
  }

  private flawsOf(path: string, summary: Summary): { problems: string[]; warnings: string[] } {
    const { items, sources } = this;
    const flawed = firstOf(summary.flawed).flatMap((each) => items.at(each) ?? []);
    const isHarmless = (item: Item): boolean => this.isHarmless(item);
    const above = foldersOf(path).flatMap((folder) => items.at(folder) ?? []);
    const describe = (some: readonly Item[]): string[] => {
      const texts = some.slice(0, NAMED_FLAWS).map((item) => flawText(item, sources));
      return some.length > NAMED_FLAWS ? [...texts, `more of ${path} is left out; see its status`] : texts;
    };
    const problems = describe(flawed.filter((item) => !isHarmless(item)));
    const warnings = describe([...above.filter(({ row }) => flawOf(row)), ...flawed.filter(isHarmless)]);
    const [contested] = summary.contested;
    const winner = contested === undefined ? undefined : items.at(contested);
    if (winner)
      warnings.push(`origins differ on ${contested}; this copy is from ${sources.nameOf(winner.catalogue)}`);
    return { problems: problems.length > 0 ? [problems.join('. Also, ')] : [], warnings };
  }

  private describeFile(item: Item, version: Version): Content {
    const { items } = this;
    const { row, copy } = item;
    const { hash, sizeBytes, modifiedAt } = version;
    const held = items.heldOf(item);
    const isCurrent = items.isCurrent(item);
    const whole = held !== undefined && (version === held || (version === row && isCurrent));
    const isArriving = copy !== undefined && hash !== undefined && copy.partial?.hash === hash;
    return {
      kind: 'file',
      mediaType: mediaTypeOfPath(row.path),
      sizeBytes,
      weightBytes: items.isLocal(item) ? 0 : weightOf(sizeBytes),
      heldBytes: whole ? sizeBytes : isArriving ? items.copies.arrivedBytesOf(copy) : 0,
      fileCount: 1,
      whole,
      version: hash ? contentOfHash(hash, sizeBytes).root.id : `${sizeBytes}-${modifiedAt}`,
      modifiedAt,
      outdated: whole && !isCurrent,
    };
  }

  private describeFolder(path: string, summary: Summary): Content {
    const { sizeBytes, weightBytes, fileCount, modifiedAt } = summary;
    return {
      kind: 'folder',
      mediaType: FOLDER_TYPE,
      sizeBytes,
      weightBytes,
      heldBytes: this.heldBytesOf(path, summary),
      fileCount,
      whole: this.isHeld(path),
      version: summary.digest.toString(36),
      modifiedAt,
      outdated: summary.outdatedCount > 0,
    };
  }

  private heldBytesOf(path: string, { currentBytes, lacking }: Summary): number {
    const { copies } = this.items;
    const own = copies.get(path);
    let bytes = currentBytes;
    for (const copy of own ? [own] : lacking.size > 0 ? copies.partials : [])
      if (lacking.has(copy.path) && isWithin(copy.path, path)) bytes += copies.arrivedBytesOf(copy);
    return bytes;
  }

  /** Whether all the files under the path are known of. */
  isComplete(path: string): boolean {
    if (this.items.at(path)?.row.isFolder === false) return true;
    return this.originsOf(path).every((catalogue) => this.sources.isComplete(catalogue, path));
  }

  private originsOf(path: string): Catalogue[] {
    return [...this.summaries.of(path).origins.keys()];
  }
}

type Content = Omit<
  FileStatus,
  'path' | 'origin' | 'checkedAt' | 'freshUntil' | 'stale' | 'conflicts' | 'skipped' | 'location'
>;

function firstOf(paths: ReadonlySet<string>): string[] {
  const first: string[] = [];
  for (const path of paths) if (first.push(path) >= FILE_LIMITS.namedPaths) break;
  return first.sort();
}
