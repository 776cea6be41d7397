import { MiB } from '../../model/limits.js';
import type { Records } from '../../store/store.js';
import { type Clock, DAY_MS } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import type { Edit } from '../types.js';

const KEPT_MS = 30 * DAY_MS;
/** The versions that edits have replaced are kept within this size, but the latest always is. */
const MAX_PREVIOUS_BYTES = 2048 * MiB;
/** Of the edits that went home and replaced nothing here. */
const MAX_PLAIN = 200;

export interface LoggedEdit extends Edit {
  readonly previousBytes?: number;
  /** For a conflict of this device's: whether it has yet to get both versions. */
  readonly isUnfetched?: boolean;
}

/** The edits that have gone home from this device or come home to it, for 30 days. */
export class EditLog {
  readonly events = new Emitter<{ edit: Edit; dropped: LoggedEdit }>();
  /** Oldest first. */
  private readonly edits = new Map<string, LoggedEdit>();
  /** The keys of those that are no conflict and replaced nothing, by their paths. */
  private readonly plain = new Map<string, string>();
  private readonly conflicts = new Map<string, string>();
  private previousBytes = 0;
  private lastKey = 0;

  constructor(
    private readonly records: Records,
    private readonly clock: Clock,
  ) {
    const stored = [...records.load()].sort(([a], [b]) => Number(a) - Number(b));
    for (const [key, edit] of stored) this.index(key, edit as LoggedEdit);
  }

  /** Latest first. */
  list(): Edit[] {
    this.prune();
    return [...this.edits.values()].reverse().map(shown);
  }

  unfetched(): LoggedEdit[] {
    return [...this.conflicts.values()]
      .flatMap((key) => this.edits.get(key) ?? [])
      .filter(({ isUnfetched }) => isUnfetched);
  }

  add(edit: LoggedEdit): void {
    this.drop(edit.copy === null ? this.plain.get(edit.path) : this.conflicts.get(edit.copy));
    const key = String(this.lastKey + 1);
    this.index(key, edit);
    this.records.put(key, edit);
    this.prune();
    this.events.emit('edit', shown(edit));
  }

  /** This device has both versions of the conflict now. */
  markFetched(edit: LoggedEdit): void {
    const key = this.conflicts.get(edit.copy ?? '');
    if (key === undefined) return;
    this.edits.set(key, { ...edit, isUnfetched: false });
    this.records.put(key, this.edits.get(key));
  }

  /** A conflict is settled once its copy has been deleted or renamed. */
  settle(copy: string): void {
    this.drop(this.conflicts.get(copy));
  }

  prune(): void {
    const oldest = this.clock.now() - KEPT_MS;
    if (this.plain.size > MAX_PLAIN) this.drop(this.plain.values().next().value);
    for (const [key, { at, previous }] of this.edits) {
      const isOver = this.previousBytes > MAX_PREVIOUS_BYTES && key !== String(this.lastKey);
      if (at >= oldest && !isOver) break;
      if (at < oldest || previous !== null) this.drop(key);
    }
  }

  private index(key: string, edit: LoggedEdit): void {
    this.edits.set(key, edit);
    this.lastKey = Number(key);
    this.previousBytes += edit.previousBytes ?? 0;
    if (edit.copy !== null) this.conflicts.set(edit.copy, key);
    else if (edit.previous === null) this.plain.set(edit.path, key);
  }

  private drop(key: string | undefined): void {
    const edit = key === undefined ? undefined : this.edits.get(key);
    if (key === undefined || !edit) return;
    this.edits.delete(key);
    this.records.delete(key);
    this.previousBytes -= edit.previousBytes ?? 0;
    if (edit.copy !== null) this.conflicts.delete(edit.copy);
    else if (edit.previous === null) this.plain.delete(edit.path);
    this.events.emit('dropped', edit);
  }
}

function shown({ previousBytes: _bytes, isUnfetched: _isUnfetched, ...edit }: LoggedEdit): Edit {
  return edit;
}
