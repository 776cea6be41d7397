import type { FSWatcher } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { DiskSource, diskFile } from './disk-source.js';

/** A file that was named by itself. If the name is a link, the file is wherever that leads. */
export class SingleFileSource extends DiskSource {
  readonly kind = 'file';
  private watchers: (FSWatcher | undefined)[] = [];

  skipped(): string[] {
    return [];
  }

  isFolder(): boolean {
    return false;
  }

  override close(): void {
    super.close();
    for (const watcher of this.watchers) watcher?.close();
  }

  protected async scan(): Promise<boolean> {
    const { root, location, watchers } = this;
    const real = await realpath(location).catch(() => location);
    // An editor saves by renaming another file into place, which only the folder hears of.
    this.watchers = [...new Set([location, real])].map((file) =>
      this.watch(dirname(file), (name) => {
        if (name === null || name === basename(file) || name === basename(dirname(file))) this.noticed();
      }),
    );
    for (const watcher of watchers) watcher?.close();
    const stats = await stat(real).catch(() => undefined);
    const before = this.files.get(root);
    if (stats?.isFile()) this.files.set(root, diskFile(root, real, stats));
    else this.files.delete(root);
    this.isMissing = !this.files.has(root);
    return this.files.get(root)?.stamp !== before?.stamp;
  }
}
