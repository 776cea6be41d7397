import { rootOf } from '../../../files/content/paths.js';
import type { CatalogueFile, Files } from '../../../files/types.js';
import type { Assessment } from '../../../rules/assessment.js';
import { MAX_UTILITY, MIN_UTILITY } from '../../../rules/assessment.js';
import type { Clock } from '../../../util/clock.js';
import { SECOND_MS } from '../../../util/clock.js';
import { sleep } from '../../../util/sleep.js';
import { foldName } from '../../../util/text.js';
import type { OwnerContext } from '../../context/owner-context.js';
import type { EventMatch } from '../../pack-report.js';
import type { Chooser } from '../choose/chooser.js';
import type { CalendarEvent } from '../choose/types.js';
import type { Engagement } from '../needs/declared.js';
import type { Need } from '../needs/item.js';
import type { Room } from '../needs/room.js';
import { FileSet } from './file-set.js';
import type { NamedFiles } from './named-files.js';
import { unknownNames } from './named-files.js';
import type { Wishes } from './wishes.js';

/**
 * Choosing reads the whole catalogue. So that one saved file costs the same in a tree of any size, a few changes wait
 * for a time that grows with the tree. Many at once, as when a catalogue first arrives, wait only until they settle.
 */
const MIN_WAIT_MS = SECOND_MS;
const WAIT_MS_PER_FILE = 6;
const MANY_CHANGES_SHARE = 1 / 20;
/** Other work may run after this many files. */
const STRIDE = 2000;
const MAX_SAMPLES = 8;
/** A choice stands while the room that it was made for has changed by less than this share of the cache. */
const ROOM_TOLERANCE = 1 / 50;
/** A rule that raises a folder's utility by this much doubles the worth of its files. */
const DOUBLING_UTILITY = 2;

export interface EventFiles {
  /** Names its set in the record of attempts. No other selection has the same. */
  readonly id: string;
  readonly engagement: Engagement;
  /** The files and folders that it points at, and those of them that it spells out. */
  readonly matches: readonly string[];
  readonly named: readonly string[];
  /** A few of the matches, with one from each provided folder, to ask how their sources stand. */
  readonly samples: readonly string[];
  /** The file names in its text that no catalogue has. */
  readonly unknown: readonly string[];
  readonly set: FileSet;
  readonly leftOut: EventMatch['leftOut'];
}

/** The files that are held without anybody having declared them. */
export interface Selection {
  /** One for each engagement that it was made for, in their order. */
  readonly events: readonly EventFiles[];
  readonly guesses: FileSet;
}

/** What must open offline in a span, in the order of its claim to room, and the selection that it is partly from. */
export interface Listing {
  readonly needs: readonly Need[];
  readonly selection: Selection | undefined;
}

export interface SelectionRequest {
  readonly engagements: readonly Engagement[];
  /** The pins and the declared needs, and the room as they leave it. */
  readonly claimed: readonly Need[];
  readonly room: Room;
  /** Whether it is for a span beyond the one that is kept. That does not replace the current selection. */
  readonly isPreview: boolean;
}

interface Memo {
  readonly key: string;
  readonly room: Room;
  readonly roomBytes: number;
  readonly selection: Selection;
}

export function eventOf({ activity, slot, utility }: Omit<Engagement, 'reason'>): CalendarEvent {
  const { place, mentions, guests, series } = slot;
  return { title: activity.name, location: place?.name, mentions, guests, series, utility: utility || 1 };
}

/** Holds the chooser's last selection of files, keeps it in step with the catalogue, and knows when to ask for another. */
export class Selector {
  private readonly memos = new Map<boolean, Memo>();
  /** The sets of the selection that is being made, which must hear of changes already. */
  private growing: FileSet[] = [];
  private serial = 0;
  /** Rises when no selection made so far may be used again. */
  private generation = 0;
  /** Of the catalogue as the last selection found it: its size, and when a file in it was last changed. */
  private fileCount = 0;
  private latestAt = Infinity;
  private changeCount = 0;
  private firstChangeAt = Infinity;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly clock: Clock,
    private readonly context: OwnerContext,
    private readonly files: Files,
    private readonly chooser: Chooser,
    private readonly wishes: Wishes,
    private readonly named: NamedFiles,
    /** If not, only the files that events spell out are taken. */
    readonly suggests: boolean,
    private readonly replaced: () => void,
  ) {}

  get current(): Selection | undefined {
    return this.memos.get(false)?.selection;
  }

  /** When the changes so far call for a new selection. */
  get dueAt(): number {
    if (this.changeCount === 0) return Infinity;
    const { fileCount } = this;
    const isMany = this.changeCount >= fileCount * MANY_CHANGES_SHARE;
    return this.firstChangeAt + Math.max(MIN_WAIT_MS, isMany ? 0 : fileCount * WAIT_MS_PER_FILE);
  }

  /** Whether a pin, a need or an event has its room already. */
  hasRoomFor(path: string): boolean {
    const memo = this.memos.get(false);
    return (
      memo !== undefined &&
      (memo.room.covers(path) || memo.selection.events.some(({ set }) => set.members.has(path)))
    );
  }

  /** Whether a paired device's file has been saved since the last selection, and that version is not here. */
  isNewlySaved(path: string): boolean {
    const file = this.suggests ? this.files.file(path) : undefined;
    return file?.paired === true && file.modifiedAt > this.latestAt && !file.current;
  }

  /** Hears of files that came, went or were used. */
  count(changes: number): void {
    if (changes === 0) return;
    this.changeCount += changes;
    this.firstChangeAt = Math.min(this.firstChangeAt, this.clock.now());
  }

  /** Has the next selection made anew: in any case, or with `ifChanged`, if the catalogue or its use has changed. */
  expire({ ifChanged = false } = {}): void {
    if (ifChanged && this.changeCount === 0) return;
    this.generation++;
    this.changeCount = 0;
    this.firstChangeAt = Infinity;
  }

  /** Looks again at some paths, or at all, and gives the ids of the events whose files are among them. */
  update(paths: readonly string[] | undefined): string[] {
    const touches = (set: FileSet): boolean =>
      (paths ?? [...set.members.keys()]).filter((path) => set.update(path)).length > 0;
    this.growing.forEach(touches);
    return [...this.memos.values()].flatMap(({ selection: { events, guesses } }) => {
      touches(guesses);
      return events.filter(({ set }) => touches(set)).map(({ id }) => id);
    });
  }

  /** One request is served at a time, so that two callers do not both pay for the same choice. */
  select(request: SelectionRequest): Promise<Selection> {
    const selected = this.turn.then(() => this.selectNow(request));
    this.turn = selected.catch(() => {});
    return selected;
  }

  private async selectNow(request: SelectionRequest): Promise<Selection> {
    const { engagements, claimed, room, isPreview } = request;
    if (this.clock.now() >= this.dueAt) this.expire();
    const { topics, shifts = [] } = this.context.assessment;
    const events = engagements.map((each) => [
      each.slot.start,
      each.activity.private,
      { ...eventOf(each), utility: 0 },
    ]);
    const key = JSON.stringify([
      this.generation,
      events,
      claimed.map(({ id }) => id),
      [...topics],
      [...shifts],
    ]);
    const roomBytes = Math.max(0, room.capacityBytes - room.takenBytes);
    const memo = this.memos.get(isPreview);
    if (memo?.key === key && Math.abs(memo.roomBytes - roomBytes) <= room.capacityBytes * ROOM_TOLERANCE) {
      // The events' files may no longer all fit, so a little less room counts as one change.
      if (roomBytes < memo.roomBytes && this.changeCount === 0) this.count(1);
      return memo.selection;
    }
    const selection = await this.choose(engagements, room, roomBytes);
    this.memos.set(isPreview, { key, room, roomBytes, selection });
    this.growing = [];
    if (!isPreview) this.replaced();
    return selection;
  }

  private async choose(
    engagements: readonly Engagement[],
    room: Room,
    roomBytes: number,
  ): Promise<Selection> {
    const { files, wishes, suggests } = this;
    const events = engagements.map(eventOf);
    const isOfUse = suggests || events.some(({ mentions }) => mentions?.length);
    await this.measure(isOfUse ? files.catalogue() : []);
    const choice =
      this.fileCount > 0
        ? await this.chooser.choose({
            now: this.clock.now(),
            events,
            roomBytes,
            guess: suggests,
            isKept: room.takenBytes > 0 ? (path) => room.covers(path) : undefined,
            isRefused: (path, event) =>
              wishes.isFreed(path) || (event !== undefined && wishes.isTurnedDown(path, event)),
            weightOf: weigherOf(this.context.assessment),
          })
        : undefined;
    const eventFiles: EventFiles[] = [];
    for (const [index, engagement] of engagements.entries()) {
      const event = events[index] as CalendarEvent;
      const chosen = choice?.events[index];
      const named = this.named
        .update(event, chosen?.named ?? [], (path) => !files.survey(path).known || wishes.isFreed(path))
        .filter((path) => !wishes.isTurnedDown(path, event));
      const { fileCount = 0, weightBytes: sizeBytes = 0 } = (suggests && chosen?.leftOut) || {};
      const matches = [...new Set([...named, ...((suggests && chosen?.matches) || [])])];
      const unknown = this.fileCount > 0 && !wishes.hasTurnedDown(event) ? unknownNames(event, named) : [];
      const set = await this.setOf(chosen?.files);
      eventFiles.push({
        id: `chosen ${++this.serial}`,
        engagement,
        matches,
        named,
        samples: [
          ...new Set([
            ...matches.slice(0, MAX_SAMPLES),
            ...new Map(matches.map((path) => [rootOf(path), path])).values(),
          ]),
        ],
        unknown,
        set,
        leftOut: { fileCount, sizeBytes },
      });
    }
    return { events: eventFiles, guesses: await this.setOf(choice?.guesses) };
  }

  private async setOf(
    chosen: readonly { readonly path: string; readonly reason: string }[] = [],
  ): Promise<FileSet> {
    const set = new FileSet(this.files);
    this.growing.push(set);
    for (const { path, reason } of this.suggests ? chosen : []) {
      set.add(path, reason);
      if (set.members.size % STRIDE === 0) await sleep(this.clock, 0);
    }
    return set;
  }

  private async measure(catalogue: Iterable<CatalogueFile>): Promise<void> {
    const now = this.clock.now();
    let [count, latestAt] = [0, -Infinity];
    for (const { modifiedAt } of catalogue) {
      if (modifiedAt <= now) latestAt = Math.max(latestAt, modifiedAt);
      if (++count % STRIDE === 0) await sleep(this.clock, 0);
    }
    this.fileCount = count;
    this.latestAt = count > 0 ? latestAt : Infinity;
  }
}

/** What the rules on topics make of a file. Its topics are the names of its folders, and its extension. */
function weigherOf({ topics, shifts }: Assessment): ((path: string) => number) | undefined {
  if (topics.size === 0 && !shifts?.size) return undefined;
  const middle = (MIN_UTILITY + MAX_UTILITY) / 2;
  return (path) => {
    const names = foldName(path).split('/');
    let shift = 0;
    for (const name of [...names, names.at(-1)?.split('.').at(-1) ?? ''])
      shift += (topics.get(name)?.utility ?? middle + (shifts?.get(name)?.add ?? 0)) - middle;
    return 2 ** (shift / DOUBLING_UTILITY);
  };
}
