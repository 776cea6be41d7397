import type { Edit } from '../../api/week/edits.js';
import type { Changed, StoredProfile, Versions } from '../../api/week/routes.js';
import type { Checked, SlotInstance, WeekView } from '../../api/week/view.js';
import { messageOf } from '../../model/errors.js';
import { type Collision, mergeTurtle } from '../../profile/write/merge.js';
import { toBase64 } from '../../util/bytes.js';
import { Emitter } from '../../util/emitter.js';
import type { Tone } from '../common/components.js';
import { importText } from '../common/import-text.js';
import { request } from '../common/request.js';
import { type Direction, History } from './history.js';
import { dayOf, type Selection, selectedInstance } from './layout.js';

const TYPING_PAUSE_MS = 250;

/** An edit, and the slot to select once it is made. A day outside the week turns to the week that has it. */
export type Change = Edit & { readonly select?: Selection };

/** What was typed into a form and is not in the profile yet. */
export interface Typed {
  /** What the form is about, such as `slot 3`. */
  readonly subject: string;
  readonly label: string;
  readonly values: Readonly<Record<string, string>>;
  readonly change: () => Change;
  /** Why it was refused. */
  readonly problem?: string;
}

export interface WeekState {
  /** The stored profile from which `text` started. */
  readonly stored?: StoredProfile;
  readonly text: string;
  readonly problems: Checked['problems'];
  /** The week of the last text that had no problems. */
  readonly view?: WeekView;
  readonly week: number;
  readonly selection?: Selection;
  readonly typed: readonly Typed[];
  /** Where the unsaved edits and a change made elsewhere exclude each other. */
  readonly collisions: readonly Collision[];
  readonly message?: { readonly tone: Tone; readonly text: string };
}

/**
 * All the unsaved work on a profile: its text, and what is typed in the forms. It outlives the screen. Every change goes
 * through one queue, so each starts from the result of the one before.
 */
export class WeekSession {
  state: WeekState = { text: '', problems: [], week: 0, typed: [], collisions: [] };
  readonly events = new Emitter<{ change: WeekState }>();
  readonly history = new History();
  private queue: Promise<unknown> = Promise.resolve();
  private typing: ReturnType<typeof setTimeout> | undefined;
  private followed: number | undefined;

  /** `query` is the page's query string, which says whose profile this is. */
  constructor(
    private readonly query: string,
    resumed: Partial<WeekState>,
  ) {
    this.set(resumed);
  }

  get isUnsaved(): boolean {
    const { text, stored, typed } = this.state;
    return text !== (stored?.text ?? '') || typed.length > 0;
  }

  get selected(): SlotInstance | undefined {
    return this.state.view && selectedInstance(this.state.view, this.state.selection);
  }

  call<T>(method: string, route: string, body?: object): Promise<T> {
    return request(method, `/ui/week/${route}${this.query}`, body);
  }

  select(selection: Selection | undefined): void {
    this.set({ selection });
  }

  /** Gives whether the edit was made. A function is asked for the edit when its turn comes. */
  edit(change: Change | (() => Change)): Promise<boolean> {
    return this.run(() => this.apply(typeof change === 'function' ? change() : change));
  }

  typedIn(subject: string, label: string): Typed | undefined {
    return this.state.typed.find((each) => each.subject === subject && each.label === label);
  }

  /** Holds what is being typed into a form, until `commit`. */
  hold(entry: Typed): void {
    const old = this.typedIn(entry.subject, entry.label);
    this.set({ typed: [...this.state.typed.filter((each) => each !== old), entry] });
  }

  discard(isUnwanted: (entry: Typed) => boolean): void {
    this.set({ typed: this.state.typed.filter((entry) => !isUnwanted(entry)) });
  }

  /** Puts all that is typed into the profile, oldest first. What is refused stays in its form, with the reason. */
  commit(): Promise<boolean> {
    const entries = this.state.typed;
    return this.run(async () => {
      for (const entry of entries) {
        if (!this.state.typed.includes(entry)) continue;
        try {
          await this.apply(entry.change());
          this.discard((each) => each === entry);
        } catch (error) {
          const refused = { ...entry, problem: sentenceOf(error) };
          this.set({ typed: this.state.typed.map((each) => (each === entry ? refused : each)) });
        }
      }
    });
  }

  setSource(text: string): void {
    if (this.typing === undefined) this.history.remember(this.state.text);
    // A text area has only \n, while the file keeps the line ends that it had.
    this.set({ text: this.state.stored?.text.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text });
    clearTimeout(this.typing);
    this.typing = setTimeout(() => {
      this.typing = undefined;
      void this.run(() => this.redraw());
    }, TYPING_PAUSE_MS);
  }

  import(file: File): Promise<boolean> {
    return this.run(async () => {
      const base64 = toBase64(new Uint8Array(await file.arrayBuffer()));
      const { summary } = await this.change({ calendar: { file: file.name, base64 } });
      if (summary) this.say(summary.warnings.length > 0 ? 'warn' : 'good', importText(file.name, summary));
    });
  }

  step(direction: Direction): Promise<boolean> {
    return this.run(() => this.replace({ text: this.history.step(direction, this.state.text) }));
  }

  showWeek(choose: (week: number) => number): Promise<boolean> {
    return this.run(() => this.redraw(choose(this.state.week)));
  }

  /** Saves all that can be saved. `prefer` settles the collisions with a change made elsewhere. */
  save(prefer?: keyof Collision): Promise<boolean> {
    void this.commit();
    return this.run(async () => {
      await this.merge(prefer);
      await this.redraw();
      const { text, stored, collisions, problems } = this.state;
      if (!stored || collisions.length > 0 || problems.length > 0 || text + stored.text === '') return;
      const version = await this.call<string>('PUT', 'document', { text, version: stored.version });
      this.set({ stored: { ...stored, text, version } });
    });
  }

  /** Loads the profile, or takes in what has changed elsewhere. */
  follow(): Promise<unknown> {
    const following = this.queue.then(async () => {
      const { stored, view, typed, collisions } = this.state;
      // A form names its slot by position, which a merge may change.
      if (typed.some(({ problem }) => !problem)) return;
      const { version, followed } = await this.call<Versions>('GET', 'versions');
      if (version !== stored?.version || collisions.length > 0) await this.merge();
      if (followed !== this.followed && this.state.view === view) await this.redraw();
      this.followed = followed;
    });
    // Once the profile is shown, a server that has stopped is reported when the user next does something.
    this.queue = following.catch((error) => this.state.stored || this.say('bad', sentenceOf(error)));
    return this.queue;
  }

  say(tone: Tone, text: string): void {
    this.set({ message: { tone, text } });
  }

  dismiss(): void {
    this.set({ message: undefined });
  }

  private async merge(prefer?: keyof Collision): Promise<void> {
    const theirs = await this.call<StoredProfile>('GET', 'document');
    const { stored, text: mine } = this.state;
    if (!stored) return this.replace({ stored: theirs, text: theirs.text, message: undefined });
    if (theirs.version === stored.version) return this.set({ collisions: [] });
    // If the profile is gone, the page holds the only copy, and it counts as unsaved.
    if (theirs.version === '') return this.set({ stored: theirs, collisions: [] });
    const { text, collisions } = mergeTurtle(stored.text, mine, theirs.text, prefer ?? 'mine');
    if (collisions.length > 0 && !prefer) return this.set({ collisions });
    if (prefer === 'theirs') this.history.remember(mine);
    this.history.changedOutside(stored.text, theirs.text);
    await this.replace({ stored: theirs, text, collisions: [] });
    if (mine !== stored.text && !prefer)
      this.say('plain', `${theirs.name} was changed elsewhere. Your edits were merged with that change.`);
  }

  /** Shows a text in which the slots may have other positions, and keeps the selection on the slot that had it. */
  private async replace(change: Partial<WeekState>): Promise<void> {
    const before = this.selected;
    this.set(change);
    await this.redraw();
    if (!before) return;
    const alike = this.state.view?.instances.filter(
      ({ slot }) => slot.activities[0] === before.slot.activities[0],
    );
    const index = alike?.find(({ time }) => time === before.time)?.index ?? before.index;
    this.select({ index, day: dayOf(before.start) });
  }

  private async apply({ select, ...edit }: Change): Promise<void> {
    const weeks = Math.floor((select?.day ?? 0) / 7);
    const selection = select && { index: select.index, day: select.day - 7 * weeks };
    await this.change({ edit }, this.state.week + weeks, selection);
  }

  private async change(body: object, week = this.state.week, selection?: Selection): Promise<Changed> {
    const before = this.state.text;
    const changed = await this.call<Changed>('POST', 'view', { text: before, week, ...body });
    if (this.state.text !== before) throw new Error('the source was edited meanwhile; try that again');
    const { text, problems, view = this.state.view } = changed;
    if (text !== before) this.history.remember(before);
    this.set({ text, problems, view, week, ...(selection && { selection }) });
    return changed;
  }

  private async redraw(week = this.state.week): Promise<void> {
    const { text } = this.state;
    const { problems, view = this.state.view } = await this.call<Checked>('POST', 'view', { text, week });
    if (this.state.text === text) this.set({ problems, view, week });
  }

  private run(task: () => Promise<void>): Promise<boolean> {
    const done = this.queue.then(async () => {
      try {
        if (this.state.message) this.dismiss();
        await task();
        return true;
      } catch (error) {
        this.say('bad', sentenceOf(error));
        return false;
      }
    });
    this.queue = done;
    return done;
  }

  private set(change: Partial<WeekState>): void {
    this.state = { ...this.state, ...change };
    this.events.emit('change', this.state);
  }
}

/** A message that starts with a plain word gets a capital. One that starts with a file's name stays as it is. */
function sentenceOf(error: unknown): string {
  return messageOf(error)
    .replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase())
    .replace(/(?<![.?])$/, '.');
}
