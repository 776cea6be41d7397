import { nameOf } from '../../../files/content/paths.js';
import { isContainer, isTelling } from './common-words.js';
import type { EventWords, Field } from './event-words.js';
import type { FileTable } from './file-table.js';
import { type Match, matchesOf } from './match.js';
import type { NamedPaths } from './named.js';
import type { Room } from './room.js';
import type { CalendarEvent, EventChoice } from './types.js';
import { ROOT, type WordIndex } from './word-index.js';
import { wordsOf } from './words.js';

const FIELD_NAMES: Readonly<Record<Field, string>> = {
  title: 'title',
  location: 'location',
  guests: 'guest list',
  description: 'description',
};

/** The files that one event points at, and their claims on the room. */
export class EventPack<Event extends CalendarEvent> {
  /** The files that it points at one by one, and those that it has only through a folder. */
  readonly direct: number[] = [];
  readonly inFolders: number[] = [];
  private matches: Match[] = [];
  private readonly filesOf = new Map<Match, number[]>();
  private readonly matchOf = new Map<number, Match>();
  private readonly named: Match[] = [];

  constructor(
    readonly event: Event,
    private readonly index: WordIndex,
    private readonly table: FileTable,
  ) {}

  match(words: EventWords, names: NamedPaths, isRefused: (id: number) => boolean): void {
    const { index, table } = this;
    const { title, mentions = [] } = this.event;
    // "Work from home" does not ask for a provided folder `Work`.
    const inTitle = names
      .in(title)
      .map((ids) => ids.filter((id) => !this.isTopFolder(id) || this.hasTellingName(id)));
    const named = [...inTitle, ...mentions.flatMap((line) => names.in(line))].map((ids) =>
      ids.filter((id) => !this.isEverything(id)),
    );
    const all = matchesOf(words, named, index).filter(
      ({ id, isNamed }) => id < table.size && (isNamed || !table.foreign[id]),
    );
    if (all.length === 0) return;

    // Each node belongs to the nearest match at or above it.
    const nearest = new Int32Array(table.size);
    for (const [at, { id }] of all.entries()) nearest[id] = at + 1;
    for (let id = 1; id < nearest.length; id++)
      nearest[id] ||= nearest[index.parents[id] as number] as number;
    for (const match of all) this.filesOf.set(match, []);
    for (const id of table.files) {
      const match = all[(nearest[id] as number) - 1];
      if (!match || (table.foreign[id] && !match.isNamed)) continue;
      // What has been turned down must not come back as a guess for the same words.
      if (isRefused(id)) words.scores[id] = 0;
      else this.filesOf.get(match)?.push(id);
    }
    this.matches = all.filter((match) => this.filesOf.get(match)?.length);
  }

  /** A file that is named is a need, whether it fits or not. */
  takeNamedFiles(room: Room): void {
    for (const match of this.matches) {
      if (!match.isNamed || this.index.isFolder(match.id)) continue;
      room.give([match.id]);
      this.named.push(match);
    }
  }

  /** A folder that is named is a need only if it fits. If not, its name may have been no more than a word. */
  takeNamedFolders(room: Room): void {
    this.matches = this.matches.filter((match) => {
      const { id, isNamed } = match;
      if (!isNamed || !this.index.isFolder(id)) return true;
      if (!room.give(this.filesOf.get(match) ?? []))
        return !this.isTopFolder(id) || (this.hasTellingName(id) && !this.index.isWholeTree(id));
      this.named.push(match);
      return true;
    });
    for (const match of this.matches) {
      for (const id of this.filesOf.get(match) ?? []) {
        (id === match.id ? this.direct : this.inFolders).push(id);
        this.matchOf.set(id, match);
      }
    }
  }

  choice(room: Room, chances: Float32Array): EventChoice<Event> {
    const { index, table } = this;
    const all = [
      ...this.direct,
      ...this.inFolders.sort((a, b) => (chances[b] as number) - (chances[a] as number)),
    ];
    const reasons = new Map(this.matches.map((match) => [match, this.reasonFor(match)]));
    const leftOut = all.filter((id) => !room.has(id));
    return {
      event: this.event,
      matches: this.matches.map(({ id }) => index.pathOf(id)),
      named: this.named.map(({ id }) => index.pathOf(id)),
      files: all
        .filter((id) => room.has(id))
        .map((id) => ({
          path: index.pathOf(id),
          weightBytes: table.weights[id] as number,
          reason: reasons.get(this.matchOf.get(id) as Match) as string,
        })),
      leftOut: {
        fileCount: leftOut.length,
        weightBytes: leftOut.reduce((sum, id) => sum + (table.weights[id] as number), 0),
      },
    };
  }

  private reasonFor({ id, isNamed, field }: Match): string {
    const what = this.index.isFolder(id) ? `its folder "${nameOf(this.index.pathOf(id))}"` : 'it';
    if (isNamed) return `the event names ${what}`;
    return `the event's ${FIELD_NAMES[field]} matches ${what === 'it' ? 'its name' : what}`;
  }

  /** "Bring your documents" does not mean all of `Documents`, even if it fits. */
  private isEverything(id: number): boolean {
    const { fileCounts, fileCount } = this.index;
    return (
      this.isTopFolder(id) &&
      (fileCounts[id] as number) > fileCount / 2 &&
      wordsOf(this.index.pathOf(id)).every(isContainer)
    );
  }

  private isTopFolder(id: number): boolean {
    return this.index.parents[id] === ROOT && this.index.isFolder(id);
  }

  private hasTellingName(id: number): boolean {
    return wordsOf(nameOf(this.index.pathOf(id))).some(isTelling);
  }
}
