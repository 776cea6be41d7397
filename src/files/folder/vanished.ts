import type { Version } from '../content/version.js';
import type { Copy } from '../copies/copy.js';

/** Some disks keep times only to two seconds. */
const TIME_TOLERANCE_MS = 2000;

/** The copies whose files have left their paths. Each was deleted, unless a new file turns out to be it. */
export class Vanished {
  private readonly bySize = new Map<number, Set<Copy>>();
  /** The size that each had when it left. A copy may be evicted or replaced while it is here. */
  private readonly sizes = new Map<Copy, number>();

  get isEmpty(): boolean {
    return this.bySize.size === 0;
  }

  add(copy: Copy): void {
    this.delete(copy);
    this.sizes.set(copy, sizeOf(copy));
    this.bySize.set(sizeOf(copy), (this.bySize.get(sizeOf(copy)) ?? new Set<Copy>()).add(copy));
  }

  has(copy: Copy): boolean {
    return this.sizes.has(copy);
  }

  delete(copy: Copy): void {
    this.bySize.get(this.sizes.get(copy) ?? -1)?.delete(copy);
    this.sizes.delete(copy);
  }

  hasSize(sizeBytes: number): boolean {
    return (this.bySize.get(sizeBytes)?.size ?? 0) > 0;
  }

  /** Takes out the copy that a new file is a rename of. A rename keeps a file's time and its bytes. */
  takeMoved({ hash, sizeBytes, modifiedAt }: Version): Copy | undefined {
    for (const copy of this.bySize.get(sizeBytes) ?? []) {
      const { whole, stamp } = copy;
      if (!whole || stamp === undefined || Math.abs(whole.modifiedAt - modifiedAt) >= TIME_TOLERANCE_MS)
        continue;
      if (whole.hash === undefined ? whole.modifiedAt !== modifiedAt : whole.hash !== hash) continue;
      this.delete(copy);
      return copy;
    }
    return undefined;
  }

  /** Takes out all that none of these new files can be. */
  takeDeleted(newFiles: readonly Copy[]): Copy[] {
    const newSizes = new Set(newFiles.map(sizeOf));
    const sizes = [...this.bySize.keys()].filter((sizeBytes) => !newSizes.has(sizeBytes));
    const deleted = sizes.flatMap((sizeBytes) => [...(this.bySize.get(sizeBytes) ?? [])]);
    for (const copy of deleted) this.sizes.delete(copy);
    for (const sizeBytes of sizes) this.bySize.delete(sizeBytes);
    return deleted.filter(({ stamp }) => stamp !== undefined);
  }
}

function sizeOf({ whole }: Copy): number {
  return whole?.sizeBytes ?? -1;
}
