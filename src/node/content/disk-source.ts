import { type FSWatcher, lstatSync, type Stats, watch } from 'node:fs';

import { InputError, messageOf } from '../../model/errors.js';
import type { ProvidedFiles, SourceFile } from '../../provider/files/provided-files.js';
import { type Cancel, MINUTE_MS } from '../../util/clock.js';
import { Emitter } from '../../util/emitter.js';
import { codeOf, readAt } from './read-at.js';

/** Saving a file makes many events, which are taken in together. A request does not wait for this. */
const SETTLE_MS = 300;
/** Some file systems, such as network shares, send no events. */
const RESCAN_MS = 5 * MINUTE_MS;

export interface DiskFile extends SourceFile {
  /** Where it is on disk, with no link on the way. */
  readonly real: string;
}

/** The time of the last change to the inode shows an edit even if the time of the content was set back. */
function stampOf({ ino, size, mtimeMs, ctimeMs }: Stats): string {
  return `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
}

function stampAt(real: string): string | undefined {
  try {
    return stampOf(lstatSync(real));
  } catch {
    return undefined;
  }
}

export function diskFile(path: string, real: string, stats: Stats): DiskFile {
  return { path, real, sizeBytes: stats.size, modifiedAt: Math.floor(stats.mtimeMs), stamp: stampOf(stats) };
}

export function causeOf(error: unknown): string {
  const code = codeOf(error);
  if (code === 'EACCES' || code === 'EPERM') return 'it may not be read; check its permissions';
  if (code === 'ENOENT' || code === 'ENOTDIR') return 'there is no such file or folder; check the path';
  return `it cannot be read (${code ?? messageOf(error)})`;
}

/** What a provided folder and a provided file have in common: reading, and taking in changes one scan at a time. */
export abstract class DiskSource implements ProvidedFiles {
  abstract readonly kind: ProvidedFiles['kind'];
  readonly files = new Map<string, DiskFile>();
  protected isClosed = false;
  private readonly events = new Emitter<{ change: undefined }>();
  private scanning: Promise<void> = Promise.resolve();
  private settling: NodeJS.Timeout | undefined;
  private readonly rescanning = setInterval(() => this.noticed(), RESCAN_MS).unref();
  private isDirty = true;
  /** While it is not there, or the system has no watches left, every request has to look for itself. */
  protected isMissing = false;
  private isBlind = false;

  constructor(
    readonly root: string,
    /** As the user named it, made absolute. */
    readonly location: string,
    protected readonly onProblem: (problem: Error) => void,
  ) {}

  abstract skipped(): string[];
  abstract isFolder(path: string): boolean;
  /** Looks again at what was marked, and says whether anything changed. Never rejects. */
  protected abstract scan(): Promise<boolean>;
  /** Marks the folder that has this path, or with none all folders, for the next scan. */
  protected mark(_folder?: string): void {}

  refresh(): Promise<void> {
    if (this.isBlind || this.isMissing) this.noticed();
    if (!this.isDirty) return this.scanning;
    this.isDirty = false;
    clearTimeout(this.settling);
    this.settling = undefined;
    this.scanning = this.scanning.then(async () => {
      if (!this.isClosed && (await this.scan()) && !this.isClosed) this.events.emit('change', undefined);
    });
    return this.scanning;
  }

  read(file: DiskFile, into: Uint8Array, position: number): Promise<number> {
    return readAt(file.real, into, position);
  }

  async isUnchanged(file: DiskFile): Promise<boolean> {
    if (stampAt(file.real) === file.stamp) return true;
    this.noticed(file.path.slice(0, file.path.lastIndexOf('/')));
    return false;
  }

  onChange(listener: () => void): Cancel {
    return this.events.on('change', listener);
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.settling);
    clearInterval(this.rescanning);
  }

  protected noticed(folder?: string): void {
    this.mark(folder);
    this.isDirty = true;
    if (!this.isClosed) this.settling ??= setTimeout(() => void this.refresh(), SETTLE_MS).unref();
  }

  /** One watch for each folder. A watch for each file would use up the system's in a large folder. */
  protected watch(real: string, onEvent: (name: string | null) => void): FSWatcher | undefined {
    if (this.isClosed) return undefined;
    try {
      return watch(real, { persistent: false }, (_, name) => onEvent(name)).on('error', () => onEvent(null));
    } catch (error) {
      const code = codeOf(error);
      if (code !== 'ENOSPC' && code !== 'EMFILE') return undefined;
      const problem = 'the system has no watches left, so changes are seen only when a peer asks';
      if (!this.isBlind) this.onProblem(new InputError(problem, { file: this.location }));
      this.isBlind = true;
      return undefined;
    }
  }
}
