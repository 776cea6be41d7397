import { isPath } from '../content/paths.js';
import type { Hash } from '../content/version.js';
import { writeError } from '../disk/disk.js';
import type { Outcome, SentEdit } from '../sync/messages.js';
import { type AtHome, conflictPathOf, decideEdit } from './decide.js';
import { Declined, refused, waiting } from './declined.js';
import { destinationOf } from './destination.js';
import type { LoggedEdit } from './edit-log.js';
import { HomeWriter, type HomeWriterOptions } from './home-writer.js';

/** An edit is decided again if the file at home changes while it arrives, or once it has been moved. */
const MAX_DECISIONS = 4;

export interface InboxOptions extends HomeWriterOptions {
  nameOf(peer: string): string;
}

/** Takes the edits that paired devices send to this home, and decides on each. */
export class Inbox {
  private readonly writer: HomeWriter;
  /** The last edit in line for each path. */
  private readonly lines = new Map<string, Promise<unknown>>();

  constructor(private readonly options: InboxOptions) {
    this.writer = new HomeWriter(options);
  }

  receive(edit: SentEdit, peer: string): Promise<Outcome> {
    const outcome = (this.lines.get(edit.path) ?? Promise.resolve())
      .then(() => this.take(edit, peer))
      .catch((error: unknown): Outcome => {
        if (error instanceof Declined) return { state: error.state, cause: error.message };
        const location = this.options.home.folderOf(edit.path)?.provided.location ?? edit.path;
        return { state: 'waiting', cause: `on its home, ${writeError(location, error).message}` };
      })
      .finally(() => this.lines.get(edit.path) === outcome && this.lines.delete(edit.path));
    this.lines.set(edit.path, outcome);
    return outcome;
  }

  private async take(edit: SentEdit, peer: string): Promise<Outcome> {
    const { writer } = this;
    const { home, log } = this.options;
    const { path, hash, bases } = edit;
    const from = edit.from !== undefined && home.acceptsEdits(edit.from) ? edit.from : undefined;
    if (!home.acceptsEdits(path)) throw refused('its home takes no edits; let it accept edits');
    if (hash === null) return writer.makeFolder(path).then(() => ({ state: 'sent' }));
    const version = { ...edit, hash };
    let hasMoved = false;
    for (let count = 0; count < MAX_DECISIONS; count++) {
      const source = from === undefined ? undefined : await this.look(from).catch(() => undefined);
      const target = await this.look(path);
      const stamp = target === 'nothing' ? undefined : home.catalogue.get(path)?.stamp;
      const decision = decideEdit({ hash, bases }, target, source);
      if (decision === 'same') {
        if (hasMoved) log.add(this.entryOf(edit, null));
        return { state: hasMoved ? 'sent' : 'same' };
      }
      if (decision === 'conflict') {
        const { copy, isThere } = await this.placeBeside(edit, hash, peer);
        const writing = { path: copy, version, peer, stamp: undefined, entry: this.entryOf(edit, copy) };
        if (isThere || (await writer.write(writing))) return { state: 'conflict', copy };
      } else if (decision === 'move' && (await writer.move(from as string, path, edit.emptied)))
        hasMoved = true;
      else if (await writer.write({ path, version, peer, stamp, entry: this.entryOf(edit, null) }))
        return { state: 'sent' };
    }
    throw waiting('it keeps changing on its home too; it goes once it is at rest there');
  }

  /** What is at a path just now, by a fresh look at the disk. */
  private async look(path: string): Promise<AtHome> {
    const { home } = this.options;
    await home.look([path]);
    const { location } = destinationOf(home, path);
    if (!home.catalogue.get(path)?.isFolder) await home.prepare([path]);
    const row = home.catalogue.get(path);
    if (row?.state === 'present' && row.hash) return { hash: row.hash };
    const isBusy = row
      ? !row.isFolder && ['changing', 'present'].includes(row.state)
      : home.folderOf(path)?.hasJustGone(path);
    if (isBusy) throw waiting('it is being written on its home too; it goes once it is at rest there');
    return home.options.disk.stat(location) ? 'other' : 'nothing';
  }

  /** The path for a conflict's copy. The copy is there already if its sender did not hear the reply last time. */
  private async placeBeside(
    { path, date }: SentEdit,
    hash: Hash,
    peer: string,
  ): Promise<{ copy: string; isThere: boolean }> {
    for (let count = 1; ; count++) {
      const copy = conflictPathOf(path, this.options.nameOf(peer), date, count);
      // A file that is provided by itself has no provided folder around it.
      if (!isPath(copy) || !path.includes('/'))
        throw refused(
          'it has changed on its home too, and no copy can be saved beside it; save it under another name',
        );
      const there = await this.look(copy);
      const isThere = typeof there === 'object' && there.hash === hash;
      if (isThere || there === 'nothing') return { copy, isThere };
    }
  }

  private entryOf({ path, sizeBytes }: SentEdit, copy: string | null): LoggedEdit {
    const at = this.options.home.options.clock.now();
    return { path, state: copy ? 'conflict' : 'sent', copy, previous: null, cause: null, sizeBytes, at };
  }
}
