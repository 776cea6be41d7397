import * as z from 'zod';
import type { Records } from '../../store/store.js';
import { type Cancel, type Clock, MINUTE_MS, SECOND_MS } from '../../util/clock.js';

const MAX_ENTRIES = 500;
const MAX_NAMES = 5;
const MAX_TEXT_CHARACTERS = 1024;
/** Happenings of one kind that follow each other this closely share an entry, so a large folder takes one line. */
const JOIN_MS = MINUTE_MS;
const SAVE_DELAY_MS = SECOND_MS;

const entrySchema = z.object({
  id: z.number(),
  kind: z.enum(['fetched', 'opened', 'missed', 'evicted', 'sent', 'received', 'conflict', 'problem']),
  /** When the last of it happened. */
  at: z.number(),
  count: z.number(),
  sizeBytes: z.number(),
  /** The first few of the paths, addresses and queries that it is about. */
  names: z.array(z.string()),
  /** The cause, or the problem's message. */
  note: z.string(),
});

export type ActivityEntry = z.infer<typeof entrySchema>;
export type ActivityKind = ActivityEntry['kind'];

interface Happening {
  readonly name?: string;
  readonly sizeBytes?: number;
  readonly note?: string;
}

/** The latest things that a node has done, for its owner to read. They outlast a restart. */
export class ActivityLog {
  /** Oldest first. */
  private readonly entries: ActivityEntry[];
  private readonly unsaved = new Set<ActivityEntry>();
  private cancelSave: Cancel | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly records: Records,
  ) {
    const stored = [...records.load().values()].flatMap((value) => entrySchema.safeParse(value).data ?? []);
    this.entries = stored.sort((a, b) => a.id - b.id);
  }

  add(kind: ActivityKind, { name, sizeBytes = 0, note = '' }: Happening): void {
    const entry = this.entryFor(kind, note.slice(0, MAX_TEXT_CHARACTERS));
    const shortName = name?.slice(0, MAX_TEXT_CHARACTERS);
    const isRepeat = shortName !== undefined && entry.names.includes(shortName);
    if (shortName !== undefined && !isRepeat && entry.names.length < MAX_NAMES) entry.names.push(shortName);
    if (!isRepeat) entry.count++;
    entry.sizeBytes += sizeBytes;
    entry.at = this.clock.now();
    this.unsaved.add(entry);
    this.cancelSave ??= this.clock.after(SAVE_DELAY_MS, () => this.save());
  }

  /** Latest first. */
  list(): ActivityEntry[] {
    return this.entries.toReversed().sort((a, b) => b.at - a.at);
  }

  save(): void {
    this.cancelSave?.();
    this.cancelSave = undefined;
    for (const entry of this.unsaved) this.records.put(String(entry.id), structuredClone(entry));
    this.unsaved.clear();
  }

  private entryFor(kind: ActivityKind, note: string): ActivityEntry {
    const now = this.clock.now();
    // A problem that lasts is reported again and again, and would push all else out.
    const joinMs = kind === 'problem' ? Infinity : JOIN_MS;
    const last = this.entries.findLast((each) => each.kind === kind && each.note === note);
    if (last && Math.abs(now - last.at) < joinMs) return last;
    const id = (this.entries.at(-1)?.id ?? 0) + 1;
    const entry: ActivityEntry = { id, kind, at: now, count: 0, sizeBytes: 0, names: [], note };
    this.entries.push(entry);
    for (const oldest of this.entries.splice(0, Math.max(0, this.entries.length - MAX_ENTRIES))) {
      this.unsaved.delete(oldest);
      this.records.delete(String(oldest.id));
    }
    return entry;
  }
}
