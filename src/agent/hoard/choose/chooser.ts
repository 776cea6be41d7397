import type { Records } from '../../../store/store.js';
import { EventPack } from './event-pack.js';
import { EventWords } from './event-words.js';
import { FileTable } from './file-table.js';
import { FileUsage } from './file-usage.js';
import { findFiles } from './find.js';
import { Forecast } from './forecast.js';
import { NamedPaths } from './named.js';
import { Room } from './room.js';
import type { Foretold } from './sign-weights.js';
import {
  type CalendarEvent,
  type Choice,
  type ChoiceRequest,
  type ChosenFile,
  type KnownFiles,
  utilityOf,
} from './types.js';
import { STRIDE, WordIndex } from './word-index.js';

const DEFAULT_FOUND = 50;

/**
 * Chooses which files to hold: those that the coming events point at, and then those that the owner is likeliest to
 * use. It also finds files by their words. It sends nothing, and reads no clock.
 */
export class Chooser {
  /** Whether use or names have changed since the last choice. */
  isStale = true;
  private readonly usage: FileUsage;
  /** It is made when it is first needed, so a node that only provides has none. */
  private index: WordIndex | undefined;
  private isIndexBehind = true;
  private refreshed: Promise<void> = Promise.resolve();
  private foretold: Foretold | undefined;

  /** `pause` lets other work run. */
  constructor(
    private readonly files: KnownFiles,
    records: Records,
    private readonly pause: () => Promise<void>,
  ) {
    this.usage = new FileUsage(records);
  }

  /** Hears that the catalogue has changed at some paths, or with none given, anywhere. */
  changed({
    paths,
    named,
  }: {
    readonly paths: readonly string[] | undefined;
    readonly named: boolean;
  }): void {
    if (!named) return;
    this.isStale = true;
    if (!paths) this.isIndexBehind = true;
    else for (const path of paths) this.index?.update(path);
  }

  /** Hears that the owner opened, saved or missed a file while some events were running. */
  used(path: string, at: number, events: readonly CalendarEvent[]): void {
    const id = this.index?.fileId(path);
    if (this.foretold && id !== undefined && !this.usage.isUsedToday(path, at))
      this.usage.weights.learn(this.foretold, id);
    if (this.usage.record(path, at, events)) this.isStale = true;
  }

  /** The files whose paths have all the words of a text, best first. */
  async find(text: string, limit = DEFAULT_FOUND): Promise<string[]> {
    return findFiles(await this.currentIndex(), text, limit);
  }

  async choose<Event extends CalendarEvent>(request: ChoiceRequest<Event>): Promise<Choice<Event>> {
    const { now, events, isKept, isRefused, weightOf } = request;
    const { pause } = this;
    this.isStale = false;
    if (events.length === 0 && !(request.guess && (await this.hasAnyToGuess())))
      return { events: [], guesses: [] };
    const index = await this.currentIndex();
    const table = await FileTable.read(this.files, index, pause);
    const forecast = new Forecast(index, table, this.usage, events, now);
    const lines = events.flatMap(({ title, mentions = [] }) => [title, ...mentions]);
    await pause();
    const names = await NamedPaths.among(lines, index, pause);
    const allUtility = events.reduce((sum, event) => sum + utilityOf(event), 0);
    const packs: EventPack<Event>[] = [];
    for (const event of events) {
      await pause();
      const words = new EventWords(event, index);
      const pack = new EventPack(event, index, table);
      pack.match(words, names, (id) => isRefused?.(index.pathOf(id), event) ?? false);
      packs.push(pack);
      forecast.addWords(words.scores, utilityOf(event) / allUtility);
    }
    if (index === this.index) this.foretold = forecast.foretold;

    await pause();
    const chances = forecast.chances();
    if (weightOf)
      for (const id of table.files) chances[id] = (chances[id] as number) * weightOf(index.pathOf(id));
    const room = new Room(table, request.roomBytes, (id) => isKept?.(index.pathOf(id)) ?? false);
    shareRoom(packs, room, chances);
    const chosen = packs.map((pack) => pack.choice(room, chances));

    const guesses: ChosenFile[] = [];
    await pause();
    for (const [at, id] of (request.guess ? room.rank(table.guessable, chances) : []).entries()) {
      if (at % STRIDE === 0) await pause();
      const path = index.pathOf(id);
      if (room.has(id) || isKept?.(path) || isRefused?.(path, undefined) || !room.give([id])) continue;
      guesses.push({ path, weightBytes: table.weights[id] as number, reason: forecast.reasonFor(id) });
    }
    return { events: chosen, guesses };
  }

  private async hasAnyToGuess(): Promise<boolean> {
    let count = 0;
    for (const { paired, local } of this.files.catalogue()) {
      if (paired && !local) return true;
      if (++count % STRIDE === 0) await this.pause();
    }
    return false;
  }

  private async currentIndex(): Promise<WordIndex> {
    if (!this.index || this.index.isMostlyGone) {
      this.index = new WordIndex(this.files);
      this.foretold = undefined;
      this.isIndexBehind = true;
    }
    const { index } = this;
    if (this.isIndexBehind) {
      this.isIndexBehind = false;
      this.refreshed = index.refresh(this.pause);
    }
    await this.refreshed;
    return index;
  }
}

/**
 * Room goes to what the events name, then to the files that they point at, then to their folders. There each event's
 * files share its utility by their chances, so a small folder comes whole and large ones give their likeliest files.
 */
function shareRoom(packs: readonly EventPack<CalendarEvent>[], room: Room, chances: Float32Array): void {
  const byUtility = packs.toSorted((a, b) => utilityOf(b.event) - utilityOf(a.event));
  for (const pack of byUtility) pack.takeNamedFiles(room);
  for (const pack of byUtility) pack.takeNamedFolders(room);
  for (const kind of ['direct', 'inFolders'] as const) {
    const worth = new Float32Array(chances.length);
    for (const { event, [kind]: ids } of packs) {
      const scale = utilityOf(event) / (ids.reduce((sum, id) => sum + (chances[id] as number), 0) || 1);
      for (const id of ids) worth[id] = (worth[id] as number) + scale * (chances[id] as number);
    }
    for (const id of room.rank([...new Set(packs.flatMap((pack) => pack[kind]))], worth)) room.give([id]);
  }
}
