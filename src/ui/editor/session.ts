import { messageOf } from '../../model/errors.js';
import type { Curves } from '../../server/editor/curves.js';
import type { Edit } from '../../server/editor/edits.js';
import type { Changed, Imported, SavedProfile } from '../../server/editor/routes.js';
import type { Checked, EditorView } from '../../server/editor/view.js';
import type { Tone } from '../common/components.js';
import { importText } from '../common/import-text.js';
import { RequestError, request } from '../common/request.js';

const TYPING_PAUSE_MS = 250;
const UNDO_STEPS = 100;

export interface EditorState {
  /** As it was last loaded or saved. */
  readonly stored?: SavedProfile;
  readonly text: string;
  readonly problems: Checked['problems'];
  /** Of the last text that had no problems. */
  readonly view?: EditorView;
  readonly curves?: Curves;
  readonly week: number;
  /** The stored profile has changed under unsaved edits. */
  readonly conflict: boolean;
  readonly message?: { readonly tone: Tone; readonly text: string };
  readonly past: readonly string[];
  readonly future: readonly string[];
}

/** The text being edited. Every change goes through one queue, so each starts from the result of the last. */
export class EditorSession {
  state: EditorState = { text: '', problems: [], week: 0, conflict: false, past: [], future: [] };
  private queue: Promise<unknown> = Promise.resolve();
  private typing: ReturnType<typeof setTimeout> | undefined;
  private drawing = false;

  constructor(
    private readonly urlOf: (call: string) => string,
    private readonly onChange: (state: EditorState) => void,
  ) {}

  get unsaved(): boolean {
    return this.state.text !== (this.state.stored?.text ?? '');
  }

  load(): Promise<boolean> {
    return this.run(() => this.reload());
  }

  /** Reads something that is no part of the text, so it does not wait in the queue. */
  get<T>(call: string, params: Record<string, string> = {}): Promise<T> {
    return request('GET', `${this.urlOf(call)}&${new URLSearchParams(params)}`);
  }

  /** Gives whether it was made. A function is asked for the edit when its turn comes. */
  edit(edit: Edit | (() => Edit)): Promise<boolean> {
    return this.run(async () => {
      await this.change('edit', { edit: typeof edit === 'function' ? edit() : edit });
    });
  }

  type(text: string): void {
    // A text area has only \n; the file keeps the line ends that it had.
    const written = this.state.stored?.text.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text;
    this.set({ ...(this.typing === undefined && this.remembered()), text: written });
    clearTimeout(this.typing);
    this.typing = setTimeout(() => {
      this.typing = undefined;
      void this.run(() => this.check());
    }, TYPING_PAUSE_MS);
  }

  import(file: File): Promise<boolean> {
    return this.run(async () => {
      const { summary } = await this.change<Imported>('import', {
        file: file.name,
        base64: await base64Of(file),
      });
      this.say(summary.warnings.length > 0 ? 'warn' : 'good', importText(file.name, summary));
    });
  }

  step(direction: 'undo' | 'redo'): Promise<boolean> {
    return this.run(async () => {
      const { past, future, text } = this.state;
      const target = (direction === 'undo' ? past : future).at(-1);
      if (target === undefined) return;
      if (direction === 'undo')
        this.set({ text: target, past: past.slice(0, -1), future: [...future, text] });
      else this.set({ text: target, past: [...past, text], future: future.slice(0, -1) });
      await this.check();
    });
  }

  showWeek(choose: (week: number) => number): Promise<boolean> {
    return this.run(() => {
      this.set({ week: choose(this.state.week) });
      return this.check();
    });
  }

  save({ overwrite = false } = {}): Promise<boolean> {
    return this.run(async () => {
      const { text, stored } = this.state;
      if (!stored) return;
      const known = overwrite ? await request<string>('GET', this.urlOf('version')) : stored.version;
      const version = await request<string>('POST', this.urlOf('save'), { text, version: known });
      this.set({ stored: { ...stored, text, version }, conflict: false });
    });
  }

  /** Follows a change made elsewhere, unless that would lose edits. */
  watch(): Promise<unknown> {
    // A server that has stopped is reported when the user next does something.
    this.queue = this.queue.then(() => this.follow()).catch(() => undefined);
    return this.queue;
  }

  dismiss(): void {
    this.set({ message: undefined });
  }

  private async follow(): Promise<void> {
    const version = await request<string>('GET', this.urlOf('version'));
    const changed = version !== this.state.stored?.version;
    // If the file is gone, the page holds the only copy.
    if (changed && !this.unsaved && version !== '') {
      await this.reload();
      this.say('plain', `${this.state.stored?.name} changed on disk, and was loaded again.`);
    } else if (changed !== this.state.conflict) this.set({ conflict: changed });
  }

  private async reload(): Promise<void> {
    const stored = await request<SavedProfile>('GET', this.urlOf('document'));
    this.set({ ...(this.state.stored && this.remembered()), stored, text: stored.text, conflict: false });
    await this.check();
  }

  private async check(): Promise<void> {
    const { text, week } = this.state;
    const checked = await request<Checked>('POST', this.urlOf('check'), { text, week });
    if (this.state.text === text) this.show({ ...checked, text });
  }

  private async change<T extends Changed>(call: string, body: object): Promise<T> {
    const { text, week } = this.state;
    const checked = await request<T>('POST', this.urlOf(call), { text, week, ...body });
    if (this.state.text !== text) throw new Error('The Turtle was changed meanwhile. Try that again.');
    if (checked.text !== text) this.set(this.remembered());
    this.show(checked);
    return checked;
  }

  private show({ text, problems, view = this.state.view }: Changed): void {
    this.set({ text, problems, view });
    if (!this.drawing) void this.drawCurves();
  }

  /** Beside the queue, as it is slower than an edit, and only ever for the latest text. */
  private async drawCurves(): Promise<void> {
    this.drawing = true;
    for (let drawn: EditorView | undefined; drawn !== this.state.view && this.state.problems.length === 0; ) {
      const { text, week, view } = this.state;
      drawn = view;
      const curves = await request<Curves>('POST', this.urlOf('curves'), { text, week }).catch(
        () => undefined,
      );
      if (curves) this.set({ curves });
    }
    this.drawing = false;
  }

  private run(task: () => Promise<void>): Promise<boolean> {
    const done = this.queue.then(async () => {
      try {
        if (this.state.message) this.dismiss();
        await task();
        return true;
      } catch (error) {
        if (error instanceof RequestError && error.code === 'changed') this.set({ conflict: true });
        else this.say('bad', messageOf(error));
        return false;
      }
    });
    this.queue = done;
    return done;
  }

  private remembered(): Pick<EditorState, 'past' | 'future'> {
    return { past: [...this.state.past.slice(1 - UNDO_STEPS), this.state.text], future: [] };
  }

  private say(tone: Tone, text: string): void {
    this.set({ message: { tone, text } });
  }

  private set(change: Partial<EditorState>): void {
    this.state = { ...this.state, ...change };
    this.onChange(this.state);
  }
}

/** The bytes go as they are: the server works out the encoding. */
function base64Of(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^.*,|^data:$/, ''));
    reader.onerror = () => reject(new Error(`${file.name} could not be read.`));
    reader.readAsDataURL(file);
  });
}
