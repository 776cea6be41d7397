import { DaypackError, messageOf } from '../../model/errors.js';
import { ASKED } from '../../model/reason.js';
import { Alarm } from '../../util/alarm.js';
import { type Clock, MINUTE_MS, SECOND_MS } from '../../util/clock.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import { FLAW_TEXTS } from '../catalogue/flaws.js';
import { foldersOf, parentOf, rootOf } from '../content/paths.js';
import { blocksIn, type Hash, type Version } from '../content/version.js';
import type { BlockReader } from '../copies/block-reader.js';
import { type Copy, isNew, lineageOf, type Unsent } from '../copies/copy.js';
import type { Follower } from '../sync/follower.js';
import { MAX_BASES, type Outcome } from '../sync/messages.js';
import type { Edit } from '../types.js';
import { doubtOf } from '../view/causes.js';
import type { Items } from '../view/items.js';
import type { Sources } from '../view/sources.js';
import type { EditLog } from './edit-log.js';

const SENT_AT_ONCE = 4;
const NO_FOLDER = 'it lies in a working folder that is not in use; start with that folder again';
const RETRY = { firstMs: 2 * SECOND_MS, maxMs: MINUTE_MS };

/** What the outbox needs of a working folder. */
export interface EditedFiles {
  /** Whether the file may still be being written. */
  isSettling(copy: Copy): boolean;
  /** Gives the copy its hash, if it has none and is at rest. */
  hash(copy: Copy): Promise<void>;
  hasFolder(path: string): boolean;
  /** The folders that the owner has made, which hold nothing. */
  readonly emptyFolders: Set<string>;
}

export interface OutboxOptions {
  readonly clock: Clock;
  readonly items: Items;
  readonly sources: Sources;
  readonly follower: Follower;
  readonly reader: BlockReader;
  readonly log: EditLog;
  readonly files: EditedFiles | undefined;
  /** Resolves once all records are on disk, or with the reason why they are not. */
  flush(): Promise<Error | undefined>;
  /** Hears that a copy is no longer an edit. */
  cleared(copy: Copy): void;
  /** Hears that an edit's state or cause has changed. */
  changed(edit: Edit): void;
  failed(error: unknown): void;
}

/** Sends each edit to its home, until the home has it. */
export class Outbox {
  private readonly due = new Set<Copy>();
  private readonly sending = new Set<Copy>();
  private readonly alarm: Alarm;
  private retryMs = RETRY.firstMs;
  private isStopped = false;

  constructor(private readonly options: OutboxOptions) {
    this.alarm = new Alarm(options.clock, () => this.wake());
  }

  list(): Edit[] {
    const { edits, stranded } = this.options.items.copies;
    return [...edits, ...stranded].map((copy) => this.describe(copy)).sort((a, b) => b.at - a.at);
  }

  describe(copy: Copy): Edit {
    const { path, whole } = copy;
    const { at, isRefused, cause } = copy.edit as Unsent;
    const { sources, items } = this.options;
    const home = this.homeOf(copy);
    const refusal = this.refusalOf(path, home);
    const { problem } = items.copies.folder ?? { problem: NO_FOLDER };
    const hindrance =
      (copy.stamp !== undefined && problem) ||
      (home && (doubtOf(home, path, sources) ?? this.detourOf(home)));
    const isEmpty = home?.rootOf(path)?.away === 'empty' && sources.stateOf(home) === 'live';
    return {
      path,
      state: refusal || isRefused ? 'refused' : 'waiting',
      copy: null,
      previous: null,
      cause: refusal ?? (isRefused || isEmpty ? cause : hindrance || cause) ?? null,
      sizeBytes: whole?.sizeBytes ?? 0,
      at,
    };
  }

  /** Has one edit tried, or all of them. */
  wake(copy?: Copy): void {
    for (const each of copy ? [copy] : this.options.items.copies.edits) this.due.add(each);
    if (!copy) void this.sendFolders();
    for (const next of this.due) {
      if (this.isStopped || this.sending.size >= SENT_AT_ONCE) return;
      if (this.sending.has(next)) continue;
      this.due.delete(next);
      this.sending.add(next);
      void this.send(next)
        .catch((error: unknown) => this.noteFailure(next, error))
        .finally(() => {
          this.sending.delete(next);
          const [waiting] = this.due;
          if (waiting) this.wake(waiting);
        });
    }
  }

  stop(): void {
    this.isStopped = true;
    this.alarm.stop();
  }

  private detourOf(home: Catalogue): string | undefined {
    const { follower, sources } = this.options;
    if (follower.linkTo(home.origin)) return undefined;
    return `${sources.nameOf(home)} is reached only through another device; it goes once the two are connected`;
  }

  /** An edit goes to the device that its file came from, and a new file to one that has its folder. */
  private homeOf({ path, origin }: Pick<Copy, 'path' | 'origin'>): Catalogue | undefined {
    const contenders = this.options.items.catalogues.contendersFor(path);
    if (contenders.length < 2) return contenders[0];
    const accepting = contenders.filter((each) => each.rootOf(path)?.acceptsEdits);
    const withFolder = accepting.find((each) => each.get(parentOf(path)));
    return contenders.find((each) => each.origin === origin) ?? withFolder ?? accepting[0] ?? contenders[0];
  }

  /** What is known to stand in an edit's way without asking its home. */
  private refusalOf(path: string, home: Catalogue | undefined): string | undefined {
    const { items, sources } = this.options;
    if (!home) return 'it lies under no provided folder; move it into one';
    const name = sources.nameOf(home);
    if (home === items.catalogues.own) return `this device provides ${rootOf(path)} itself; save it there`;
    if (items.catalogues.isUnpaired(home)) return `${name} is no longer paired; pair again`;
    if (!home.header.wasPaired) return `${name} is not paired with this device; pair the devices`;
    if (!home.header.isComplete && !home.cursor)
      return `${name} has a release that takes no edits; update Daypack there`;
    if (!home.rootOf(path)?.acceptsEdits)
      return `${name} takes no edits to ${rootOf(path)}; let it accept edits`;
    return path.includes('\uFFFD') ? FLAW_TEXTS.name : undefined;
  }

  private async send(copy: Copy): Promise<void> {
    const { items, files, follower, sources } = this.options;
    const { path } = copy;
    if (!copy.edit || files?.isSettling(copy) || (copy.stamp !== undefined && items.copies.folder?.problem))
      return;
    const home = this.homeOf(copy);
    const refusal = this.refusalOf(path, home);
    // A file that lay in the folder already, or that was only touched, is no edit if its home has the same.
    const mayBeSame = (): boolean => home?.get(path)?.sizeBytes === copy.whole?.sizeBytes && !copy.edit?.from;
    if (!refusal || mayBeSame()) await files?.hash(copy);
    if (refusal && mayBeSame() && !home?.get(path)?.hash)
      await sources.prepare([path], { private: copy.private });
    const { whole, edit } = copy;
    if (!edit || !whole || this.isStopped) return;
    const isAtHome =
      home && sources.stateOf(home) === 'live' && whole.hash && whole.hash === home.get(path)?.hash;
    if (isAtHome && !edit.sent?.length && !edit.from) return this.clear(copy, home);
    if (copy.stamp === undefined && !blocksIn(whole).every(({ id }) => this.options.reader.isStored(id)))
      return this.note(copy, {
        isRefused: true,
        cause: 'it was damaged on the disk of this device; save it again',
      });
    if (refusal || !home) return this.note(copy, { isRefused: true, cause: refusal });
    if (whole.hash && follower.linkTo(home.origin)?.state === 'live')
      await this.offer(copy, home, whole.hash);
    else if (edit.isRefused && follower.stateOf(home.origin) === undefined) this.note(copy, {});
  }

  private async offer(copy: Copy, home: Catalogue, hash: Hash): Promise<void> {
    const { items, follower, reader, flush } = this.options;
    const { path } = copy;
    const { sizeBytes, modifiedAt, executable } = copy.whole as Version;
    const { base, sent = [], at, from, isInDoubt } = copy.edit as Unsent;
    const bases = [...(base === undefined || isInDoubt ? [] : [base]), ...sent];
    // If the reply is lost, the home may have this version. The next one must not then conflict with it.
    const withThis = [...new Set([...sent, hash])].slice(1 - MAX_BASES);
    items.copies.change(copy, { edit: { ...(copy.edit as Unsent), sent: withThis } });
    await flush();
    const isMove = from !== undefined && home.rootOf(from) !== undefined;
    const emptied = isMove
      ? foldersOf(from).findLast((folder) => !this.options.files?.hasFolder(folder))
      : undefined;
    const offered = { path, hash, sizeBytes, modifiedAt, executable, bases, date: dateOf(at) };
    reader.sending.add(copy);
    const outcome = await follower
      .linkTo(home.origin)
      ?.call('edit', isMove ? { ...offered, from, emptied } : offered)
      .finally(() => reader.sending.delete(copy));
    // The catalogue must have the new row first, or the copy would seem to be out of date.
    const isTaken = outcome && outcome.state !== 'refused' && outcome.state !== 'waiting';
    if (isTaken && (await follower.pull(home.origin))) {
      // A file that its home had all along has not gone anywhere.
      const wasThere = outcome.state === 'same' && bases.length === 0 && copy.whole?.hash === hash;
      copy.wasThere ||= wasThere;
      return wasThere ? this.clear(copy, home) : this.taken(copy, home, hash, outcome);
    }
    if (outcome && !isTaken && copy.edit) {
      items.copies.change(copy, { edit: { ...copy.edit, sent } });
      this.note(copy, { isRefused: outcome.state === 'refused', cause: outcome.cause });
    }
    if (outcome?.state !== 'refused') this.retryLater();
  }

  private taken(copy: Copy, home: Catalogue, hash: Hash, outcome: Outcome): void {
    const { items, log, clock } = this.options;
    const { path, edit, whole } = copy;
    if (this.isStopped) return;
    this.retryMs = RETRY.firstMs;
    const conflict = outcome.state === 'conflict' ? (outcome.copy ?? null) : null;
    if (edit && whole?.hash === hash) this.clear(copy, home);
    else if (edit) items.copies.change(copy, { edit: { base: conflict ? undefined : hash, at: edit.at } });
    const sizeBytes = whole?.sizeBytes ?? 0;
    const state = conflict ? 'conflict' : 'sent';
    log.add({
      path,
      state,
      copy: conflict,
      previous: null,
      cause: null,
      sizeBytes,
      at: clock.now(),
      isUnfetched: !!conflict,
    });
  }

  private clear(copy: Copy, home: Catalogue): void {
    const row = home.get(copy.path);
    const whole = copy.whole as Version;
    // Only a new file takes its execute bit home, so the bit that a file has there is no reason to fetch it again.
    const executable = row && row.hash === whole.hash ? row.executable : whole.executable;
    // A file that this node neither wrote nor sent may be the home's own, as when the folder is a network share.
    copy.wasThere ||= isNew(lineageOf(copy));
    Object.assign(copy, {
      origin: home.origin,
      isPublic: home.rootOf(copy.path)?.isPublic === true,
      reason: ASKED,
    });
    this.options.items.copies.change(copy, { edit: undefined, whole: { ...whole, executable } });
    this.options.cleared(copy);
  }

  private note(copy: Copy, { isRefused = false, cause }: Pick<Unsent, 'isRefused' | 'cause'>): void {
    const { edit } = copy;
    if (!edit || (Boolean(edit.isRefused) === isRefused && edit.cause === cause)) return;
    this.options.items.copies.change(copy, { edit: { ...edit, isRefused, cause } });
    this.options.changed(this.describe(copy));
  }

  private noteFailure(copy: Copy, error: unknown): void {
    if (!(error instanceof DaypackError)) this.options.failed(error);
    this.note(copy, { cause: messageOf(error) });
    this.retryLater();
  }

  private retryLater(): void {
    this.alarm.setBy(this.options.clock.now() + this.retryMs);
    this.retryMs = Math.min(RETRY.maxMs, this.retryMs * 2);
  }

  private async sendFolders(): Promise<void> {
    const { files, follower, clock } = this.options;
    for (const path of [...(files?.emptyFolders ?? [])]) {
      const home = this.homeOf({ path, origin: '' });
      const link = home && !this.refusalOf(path, home) ? follower.linkTo(home.origin) : undefined;
      const folder = { path, hash: null, sizeBytes: 0, modifiedAt: 0, executable: false, bases: [] };
      const outcome = home?.get(path)
        ? { state: 'same' }
        : await link?.call('edit', { ...folder, date: dateOf(clock.now()) });
      if (outcome && outcome.state !== 'waiting') files?.emptyFolders.delete(path);
    }
  }
}

/** The day by this device's own calendar. */
function dateOf(time: number): string {
  return new Date(time - new Date(time).getTimezoneOffset() * MINUTE_MS).toISOString().slice(0, 10);
}
