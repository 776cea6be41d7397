import type { SemanticCache } from '../../../cache/semantic-cache.js';
import { foldersOf } from '../../../files/content/paths.js';
import { pathOfQuery } from '../../../files/content/queries.js';
import type { FileEvents, Files } from '../../../files/types.js';
import type { Query } from '../../../model/query.js';
import type { Reason } from '../../../model/reason.js';
import type { Records } from '../../../store/store.js';
import { Alarm } from '../../../util/alarm.js';
import type { Cancel, Clock } from '../../../util/clock.js';
import { SECOND_MS } from '../../../util/clock.js';
import { sleep } from '../../../util/sleep.js';
import { isPagePath } from '../../../web/archive/page-path.js';
import type { OwnerContext } from '../../context/owner-context.js';
import type { AgentOptions } from '../../options.js';
import type { Attempts } from '../attempts.js';
import type { Budget } from '../budget.js';
import { Chooser } from '../choose/chooser.js';
import { engagementsBetween } from '../needs/declared.js';
import { SETTLE_MS } from '../needs/needs.js';
import { NamedFiles } from './named-files.js';
import type { Listing } from './selector.js';
import { eventOf, Selector } from './selector.js';
import { Suggestions } from './suggestions.js';
import type { Wishes } from './wishes.js';

/** A guessed file that keeps changing is fetched no more often than this. */
const GUESS_SETTLE_MS = SECOND_MS;
/** More files than this are saved together by a program, and not by the owner. */
const MAX_SAVED_AT_ONCE = 16;

export interface ChoiceParts {
  readonly options: Pick<AgentOptions, 'suggest' | 'budget' | 'content'>;
  readonly clock: Clock;
  readonly context: OwnerContext;
  readonly cache: SemanticCache;
  readonly files: Files;
  readonly budget: Budget;
  readonly attempts: Attempts;
  readonly wishes: Wishes;
  records(name: string): Records;
}

interface ChoiceListener {
  needsChanged(): void;
  sourcesChanged(): void;
  /** Also when only the verdict or the time of the next selection may have changed. */
  wakeBy(at: number): void;
  freed(path: string): void;
}

/** Hands what happens to files on to the chooser, the selection and the guesses. One change costs the same in any tree. */
export class FileChoice {
  readonly chooser: Chooser;
  readonly selector: Selector;
  readonly suggestions: Suggestions;
  private readonly named: NamedFiles;
  private readonly naming: Alarm;
  private readonly cancels: Cancel[] = [];

  constructor(
    private readonly parts: ChoiceParts,
    fetchesUnasked: boolean,
    private readonly listener: ChoiceListener,
  ) {
    const { options, clock, context, cache, files, budget, wishes } = parts;
    this.chooser = new Chooser(files, parts.records('file-use'), () => sleep(clock, 0));
    this.named = new NamedFiles(clock, parts.records('named'));
    this.selector = new Selector(
      clock,
      context,
      files,
      this.chooser,
      wishes,
      this.named,
      options.suggest === true,
      listener.needsChanged,
    );
    // If the listing fails, the names that are known stand.
    this.naming = new Alarm(clock, () => void this.refreshNames().catch(() => {}));
    const paying = options.budget === undefined ? undefined : budget;
    this.suggestions = new Suggestions(clock, context, cache, files, this.selector, paying, fetchesUnasked);
  }

  start(): void {
    const { files } = this.parts;
    this.named.load();
    this.noteCopies(undefined);
    this.suggestions.retry();
    this.cancels.push(
      files.on('change', (change) => this.changed(change)),
      files.on('used', ({ path, at }) => this.used(path, at)),
      files.on('freed', ({ path }) => this.listener.freed(path)),
      files.on('edit', () => this.listener.wakeBy(Infinity)),
      files.on('source', () => this.retry()),
    );
  }

  stop(): void {
    this.naming.stop();
    for (const cancel of this.cancels.splice(0)) cancel();
  }

  /** Has the sources look at all that is needed, and takes every change so far into the selection. */
  async check(listing: () => Promise<Listing>, signal: AbortSignal | undefined): Promise<void> {
    const { files } = this.parts;
    // A device that has only just come in reach may have the very files that an event points at.
    await files.check([], { signal });
    await this.refreshNames();
    this.selector.expire({ ifChanged: true });
    const { needs, selection } = await listing();
    const paths = { open: new Set<string>(), private: new Set<string>() };
    for (const { kind, item, private: isPrivate } of needs)
      if (kind === 'file' && item.path !== undefined) paths[isPrivate ? 'private' : 'open'].add(item.path);
    for (const { engagement, matches } of selection?.events ?? [])
      for (const path of matches) paths[engagement.activity.private ? 'private' : 'open'].add(path);
    await Promise.all([
      paths.open.size > 0 && files.check([...paths.open], { signal }),
      paths.private.size > 0 && files.check([...paths.private], { signal, private: true }),
    ]);
    this.selector.expire({ ifChanged: true });
  }

  /** Has `refreshNames` run soon. A peer may have come, or an event that names a file. */
  lookForNames(): void {
    this.naming.setBy(this.parts.clock.now() + SETTLE_MS);
  }

  /** The chooser weighs all use of a paired device's files, so the guesses from habit leave those to it. */
  isRuledOut(query: Query, { kind }: Reason): boolean {
    const path = pathOfQuery(query);
    if (path === undefined || kind === 'misses') return false;
    const isChoosers =
      this.selector.suggests && kind !== 'hints' && this.parts.files.file(path)?.paired === true;
    return (isChoosers && !isPagePath(path)) || this.parts.wishes.isFreed(path);
  }

  /** An origin that gives no catalogue lists its files only when asked, which matters only if an event may name one. */
  private async refreshNames(): Promise<void> {
    const { context, files } = this.parts;
    if (context.profile.slots.some(({ mentions }) => mentions?.length)) await files.refreshNames();
  }

  private retry(): void {
    this.suggestions.retry();
    this.listener.sourcesChanged();
    this.listener.wakeBy(this.suggestions.dueAt);
  }

  private changed({ paths, named }: FileEvents['change']): void {
    const { clock, attempts } = this.parts;
    this.chooser.changed({ paths, named });
    const saved = paths?.filter((path) => this.selector.isNewlySaved(path)) ?? [];
    this.selector.count(paths ? (named ? paths : saved).length : Infinity);
    if (saved.length <= MAX_SAVED_AT_ONCE)
      for (const path of saved) this.guess(path, clock.now(), 'it has just been changed');
    for (const id of this.selector.update(paths)) attempts.markChanged(id);
    this.noteCopies(paths);
    if (!paths) {
      this.retry();
      return;
    }
    for (const path of paths)
      for (const each of [path, ...foldersOf(path)])
        if (attempts.knows(`file ${each}`)) attempts.markChanged(`file ${each}`);
    this.listener.needsChanged();
    if (paths.filter((path) => this.suggestions.changed(path)).length > 0)
      this.listener.wakeBy(clock.now() + GUESS_SETTLE_MS);
  }

  private noteCopies(paths: readonly string[] | undefined): void {
    const { options, files } = this.parts;
    if (!options.content?.openFolder) return;
    if (paths) for (const path of paths) this.suggestions.noteCopy(path);
    else for (const file of files.catalogue()) this.suggestions.noteCopy(file.path, file);
  }

  private used(path: string, at: number): void {
    this.chooser.used(path, at, engagementsBetween(this.parts.context, at, at + 1).map(eventOf));
    if (!this.selector.suggests) return;
    this.selector.count(1);
    this.guess(path, at, 'you have just used it');
    this.listener.wakeBy(
      this.suggestions.changed(path) ? this.parts.clock.now() + GUESS_SETTLE_MS : Infinity,
    );
  }

  /** Adds a file in use to the guesses. The next selection may be minutes away, and the owner may leave before then. */
  private guess(path: string, at: number, reason: string): void {
    const { files, wishes } = this.parts;
    this.suggestions.used(path, at);
    if (files.file(path)?.paired && !this.selector.hasRoomFor(path) && !wishes.isFreed(path))
      this.selector.current?.guesses.add(path, reason);
  }
}
