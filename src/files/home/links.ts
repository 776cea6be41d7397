import type { Flaw } from '../catalogue/row.js';
import { foldersOf, isWithin } from '../content/paths.js';
import { type Disk, type DiskStat, isMissing } from '../disk/disk.js';

/** Decides which symbolic links in a provided folder are followed, and remembers where those lead. */
export class Links {
  /** Where the provided folder is on disk, with no link on the way. */
  root = '';
  private readonly targets = new Map<string, string>();
  private readonly pathsByTarget = new Map<string, Set<string>>();

  constructor(
    private readonly disk: Disk,
    private readonly excluded: readonly string[],
  ) {}

  targetOf(path: string): string | undefined {
    return this.targets.get(path);
  }

  /** A link's target changes with no event in the link's own folder. */
  leadingTo(location: string): Iterable<string> {
    return this.pathsByTarget.get(location) ?? [];
  }

  /** Whether a place with no link on its way is in the provided folder, and neither hidden nor the node's own. */
  isProvided(location: string): boolean {
    const isShown = isWithin(location, this.root) && !location.includes('/.', this.root.length);
    return isShown && !this.excluded.some((other) => isWithin(location, other));
  }

  /** What a name stands for, or why that is left out. Undefined for what is not worth a word, such as a pipe. */
  follow(
    path: string,
    location: string,
    stat: DiskStat,
  ): { location: string; stat: DiskStat } | Flaw | undefined {
    this.targets.delete(path);
    if (stat.kind === 'other' || this.excluded.includes(location)) return undefined;
    if (stat.kind !== 'link') return { location, stat };
    let target: string;
    try {
      target = this.disk.resolve(location);
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw error;
    }
    const targetStat = this.disk.stat(target);
    if (!targetStat || targetStat.kind === 'other') return undefined;
    if (!this.isProvided(target)) return 'link';
    if (targetStat.kind === 'folder' && this.mayLoop(path, location, target)) return 'loop';
    this.targets.set(path, target);
    if (targetStat.kind === 'file')
      this.pathsByTarget.set(target, (this.pathsByTarget.get(target) ?? new Set<string>()).add(path));
    return { location: target, stat: targetStat };
  }

  /** Folders that link to each other have more paths through them than any limit, so only a plain alias is followed. */
  private mayLoop(path: string, location: string, target: string): boolean {
    const { disk } = this;
    if (isWithin(location, target) || foldersOf(path).some((above) => this.targets.has(above))) return true;
    return disk.list(target).some((name) => {
      try {
        const child = `${target}/${name}`;
        return disk.stat(child)?.kind === 'link' && disk.stat(disk.resolve(child))?.kind === 'folder';
      } catch {
        return false;
      }
    });
  }
}
