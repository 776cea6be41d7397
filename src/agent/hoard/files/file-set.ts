import type { Files } from '../../../files/types.js';
import type { FileTotals } from '../../pack-report.js';

/** Files that were chosen together. It follows their changes one by one, so that it can say at once what is lacking. */
export class FileSet {
  /** The likeliest first. */
  readonly members = new Map<string, { readonly reason: string; sizeBytes: number }>();
  /** The members whose newest version is not here, each with its size. */
  readonly lacking = new Map<string, number>();
  sizeBytes = 0;
  lackingBytes = 0;

  constructor(private readonly files: Pick<Files, 'file'>) {}

  add(path: string, reason: string): void {
    if (!this.members.has(path)) this.members.set(path, { reason, sizeBytes: 0 });
    this.update(path);
  }

  /** Looks at a path again, and says whether it is a member. One that was deleted at home is no longer chosen. */
  update(path: string): boolean {
    const member = this.members.get(path);
    if (!member) return false;
    const file = this.files.file(path);
    if (!file) {
      this.delete(path);
      return true;
    }
    this.sizeBytes += file.sizeBytes - member.sizeBytes;
    member.sizeBytes = file.sizeBytes;
    this.lackingBytes -= this.lacking.get(path) ?? 0;
    if (file.current) this.lacking.delete(path);
    else this.lacking.set(path, file.sizeBytes);
    this.lackingBytes += this.lacking.get(path) ?? 0;
    return true;
  }

  delete(path: string): void {
    this.sizeBytes -= this.members.get(path)?.sizeBytes ?? 0;
    this.lackingBytes -= this.lacking.get(path) ?? 0;
    this.members.delete(path);
    this.lacking.delete(path);
  }

  totals(): FileTotals {
    const { members, lacking, sizeBytes } = this;
    return { fileCount: members.size, heldCount: members.size - lacking.size, sizeBytes };
  }
}
