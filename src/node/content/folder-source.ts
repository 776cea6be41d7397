import type { FSWatcher } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { FILE_LIMITS } from '../../content/limits.js';
import { foldersOf } from '../../content/paths.js';
import { InputError } from '../../model/errors.js';
import { causeOf, DiskSource } from './disk-source.js';
import { codeOf } from './read-at.js';
import { type FolderContents, readFolder } from './read-folder.js';

const MAX_FOLDERS = FILE_LIMITS.files;
const TOO_MANY = `the folder has over ${FILE_LIMITS.files} files or folders; provide its parts one by one`;

interface Folder extends FolderContents {
  readonly real: string;
  readonly watcher: FSWatcher | undefined;
}

function emptyContents(): FolderContents {
  return { files: [], folders: new Map(), skipped: new Map(), hasLinks: false };
}

/** A provided folder. After the first scan it looks only at the folders in which something has happened. */
export class FolderSource extends DiskSource {
  readonly kind = 'folder';
  private readonly folders = new Map<string, Folder>();
  private readonly marked = new Set<string>();
  private realRoot = this.location;
  private hasChanged = false;

  constructor(
    root: string,
    location: string,
    onProblem: (problem: Error) => void,
    private readonly excluded: readonly string[],
  ) {
    super(root, location, onProblem);
    this.marked.add(root);
  }

  skipped(): string[] {
    return [...this.folders.values()].flatMap(({ skipped }) => [...skipped.keys()]);
  }

  isFolder(path: string): boolean {
    return this.folders.has(path);
  }

  override close(): void {
    super.close();
    for (const { watcher } of this.folders.values()) watcher?.close();
  }

  protected override mark(folder?: string): void {
    for (const path of folder === undefined ? this.folders.keys() : [folder]) this.marked.add(path);
  }

  protected async scan(): Promise<boolean> {
    const { root, folders, marked } = this;
    this.hasChanged = false;
    this.realRoot = await realpath(this.location).catch(() => this.location);
    // A link's target changes with no event in the link's own folder.
    for (const [path, { hasLinks }] of folders) if (hasLinks) marked.add(path);
    const paths = [...marked].sort();
    marked.clear();
    for (const path of paths) {
      const real = path === root ? this.realRoot : folders.get(path)?.real;
      if (real !== undefined) await this.scanFolder(path, real);
    }
    return this.hasChanged;
  }

  private async scanFolder(path: string, real: string): Promise<void> {
    const before = this.folders.get(path);
    // Watching starts first, so that no change is missed, and anew, since the folder may be another by now.
    const watcher = this.watch(real, (name) => {
      if (!name?.startsWith('.') || name === basename(real)) this.noticed(path);
    });
    before?.watcher?.close();
    const contents = await this.contentsOf(path, real);
    if (this.isClosed) watcher?.close();
    const room = FILE_LIMITS.files - this.files.size + (before?.files.length ?? 0);
    const [firstLeftOut] = contents.files.splice(room);
    if (firstLeftOut) contents.skipped.set(firstLeftOut.path, TOO_MANY);
    this.apply(before ?? emptyContents(), contents);
    this.folders.set(path, { ...contents, real, watcher });
    this.hasChanged ||= !before;
    for (const [child, { real: childReal }] of contents.folders) {
      if (this.isClosed || this.folders.has(child)) continue;
      // A link to a folder above it would be followed for ever.
      if (foldersOf(child).some((above) => this.folders.get(above)?.real === childReal)) continue;
      if (this.folders.size < MAX_FOLDERS) await this.scanFolder(child, childReal);
      else contents.skipped.set(child, TOO_MANY);
    }
    for (const [skipped, cause] of contents.skipped) {
      if (!before?.skipped.has(skipped)) this.report(skipped, cause);
    }
  }

  private async contentsOf(path: string, real: string): Promise<FolderContents> {
    const isRoot = path === this.root;
    if (isRoot) this.isMissing = false;
    try {
      // The folder, or one above it, may have been replaced by a link that leads elsewhere.
      if ((await realpath(real)) !== real) return emptyContents();
      return await readFolder(path, real, { root: this.realRoot, excluded: this.excluded });
    } catch (error) {
      const contents = emptyContents();
      const isGone = codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR';
      // A provided folder that has gone, perhaps with its drive, must not pass for an empty one.
      if (isRoot || !isGone) contents.skipped.set(path, causeOf(error));
      this.isMissing ||= isRoot;
      return contents;
    }
  }

  private apply(before: FolderContents, now: FolderContents): void {
    const paths = new Set(now.files.map(({ path }) => path));
    const gone = before.files.filter(({ path }) => !paths.has(path));
    for (const { path } of gone) this.files.delete(path);
    this.hasChanged ||= gone.length > 0;
    for (const [path, place] of before.folders) {
      const isSame =
        now.folders.get(path)?.real === place.real && now.folders.get(path)?.inode === place.inode;
      if (!isSame) this.drop(path);
    }
    for (const file of now.files) {
      this.hasChanged ||= this.files.get(file.path)?.stamp !== file.stamp;
      this.files.set(file.path, file);
    }
    this.hasChanged ||= [...before.skipped.keys()].join() !== [...now.skipped.keys()].join();
  }

  private drop(path: string): void {
    const folder = this.folders.get(path);
    if (!folder) return;
    folder.watcher?.close();
    this.folders.delete(path);
    this.apply(folder, emptyContents());
    this.hasChanged = true;
  }

  private report(path: string, cause: string): void {
    const file = join(this.location, path.slice(this.root.length)).replace(/\p{Cc}/gu, '?');
    this.onProblem(new InputError(`it is left out: ${cause}`, { file }));
  }
}
