import { z } from 'zod';
import { within } from '../../files/content/waiting.js';
import { describeSpan } from '../../formats/units.js';
import { messageOf, Notice } from '../../model/errors.js';
import { calendarName } from '../../profile/calendar/address.js';
import { type Cancel, type Clock, MINUTE_MS, SECOND_MS } from '../../util/clock.js';
import { NoAnswerError, readCalendar } from './read-calendar.js';
import { SavedFile } from './saved-file.js';

const CHECK_EVERY_MS = 15 * MINUTE_MS;
/** A laptop often wakes before its network does. A server that refused is not asked again so soon. */
const OFFLINE_RETRY_MS = MINUTE_MS;
/** How long a check holds its caller up. The download goes on. */
const PATIENCE_MS = 5 * SECOND_MS;

const copySchema = z.object({ text: z.string(), checkedAt: z.number() });

export interface FeedOptions {
  readonly data: string | undefined;
  readonly clock: Clock;
  onProblem(problem: Error): void;
  /** Hears of the outcome of each check, and whether it brought other events. */
  onChecked(isChanged: boolean): Promise<void>;
}

/** Follows a calendar at an address, and keeps its last good copy through bad replies and restarts. */
export class CalendarFeed {
  readonly name: string;
  copy: z.infer<typeof copySchema> | undefined;
  private problem: string | undefined;
  private readonly saved: SavedFile<z.infer<typeof copySchema>>;
  private readonly stopping = new AbortController();
  private cancelNext: Cancel | undefined;
  /** Checks are numbered, since a new one does not wait for one that hangs, and may end before it. */
  private started = 0;
  private ended = 0;
  /** The reply that `tryOut` asked for, which the first check takes. */
  private firstReply: Promise<string> | undefined;

  constructor(
    private readonly address: string,
    private readonly options: FeedOptions,
  ) {
    this.name = calendarName(address);
    this.problem = `${this.name}: its server has not answered yet`;
    const file = this.name.replace(/\W+/g, '-').replace(/-$/, '');
    this.saved = new SavedFile(options.data, file, copySchema, options.onProblem);
  }

  /** Why its events may be out of date, and by how much; undefined if the last check succeeded. */
  get warning(): string | undefined {
    if (this.problem === undefined) return undefined;
    const age = this.copy && describeSpan(Math.max(0, this.options.clock.now() - this.copy.checkedAt));
    return `the calendar ${this.problem} (${age ? `the copy in use is ${age} old` : 'none of its events is known'})`;
  }

  async load(): Promise<void> {
    this.copy = await this.saved.load();
  }

  /** Rejects if the server answers with anything but a calendar. It waits no longer than a check does. */
  async tryOut(): Promise<void> {
    const { clock } = this.options;
    this.firstReply = this.readSound();
    const reading = this.firstReply.then(
      (text) => {
        this.copy ??= { text, checkedAt: clock.now() };
      },
      (error: unknown) => {
        if (!(error instanceof NoAnswerError)) throw error;
      },
    );
    await within(clock, PATIENCE_MS, reading);
  }

  deleteCopy(): Promise<void> {
    return this.saved.delete();
  }

  /** Asks the server now, and from then on at intervals. It never rejects. */
  async check(): Promise<void> {
    const turn = ++this.started;
    await new Promise<void>((resolve) => {
      const cancel = this.options.clock.after(PATIENCE_MS, () => {
        if (turn <= this.ended) return;
        this.problem = `${this.name}: its server is slow to answer`;
        resolve(this.options.onChecked(false));
      });
      void this.download(turn).then(cancel).then(resolve);
    });
  }

  stop(): void {
    this.stopping.abort();
    this.cancelNext?.();
  }

  private async download(turn: number): Promise<void> {
    const { clock, onProblem, onChecked } = this.options;
    const reply = this.firstReply ?? this.readSound();
    this.firstReply = undefined;
    const outcome = await reply.then(
      (text) => ({ text, error: undefined }),
      (error: unknown) => ({ text: undefined, error }),
    );
    if (this.stopping.signal.aborted || turn < this.ended) return;
    const { text, error } = outcome;
    const isChanged = text !== undefined && text !== this.copy?.text;
    const before = this.problem;
    this.ended = turn;
    this.problem = text === undefined ? messageOf(error) : undefined;
    if (text !== undefined) this.copy = { text, checkedAt: clock.now() };
    if (this.warning && this.problem !== before) onProblem(new Notice(this.warning));
    this.cancelNext?.();
    const waitMs = error instanceof NoAnswerError ? OFFLINE_RETRY_MS : CHECK_EVERY_MS;
    this.cancelNext = clock.after(waitMs, () => void this.check());
    await Promise.all([onChecked(isChanged), text && this.copy && this.saved.save(this.copy)]);
  }

  /** Rejects if the reply could not be imported. */
  private async readSound(): Promise<string> {
    const reply = await readCalendar(this.address, this.stopping.signal);
    // Google stamps each event with the time of the request, which would make every reply look new.
    const text = reply.replace(/^DTSTAMP:.*/gm, 'DTSTAMP:');
    if (text === this.copy?.text) return text;
    const { importCalendar } = await import('../../profile/import.js');
    importCalendar(text, '', { file: this.name });
    return text;
  }
}
