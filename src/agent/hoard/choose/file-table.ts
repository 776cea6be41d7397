import type { KnownFiles } from './types.js';
import { STRIDE, type WordIndex } from './word-index.js';

/** What the catalogue says of each node of the index, read once for a choice. */
export class FileTable {
  /** This node's own files take no room. */
  readonly weights: Float64Array;
  readonly modifiedAt: Float64Array;
  readonly held: Uint8Array;
  /** The nodes that are files, and those of them that may be guessed at. */
  readonly files: number[] = [];
  readonly guessable: number[] = [];
  /** Whether a file is a stranger's, or for a folder, whether all of its files are. */
  readonly foreign: Uint8Array;

  private constructor(readonly size: number) {
    this.weights = new Float64Array(size);
    this.modifiedAt = new Float64Array(size);
    this.held = new Uint8Array(size);
    this.foreign = new Uint8Array(size).fill(1);
  }

  static async read(files: KnownFiles, index: WordIndex, pause: () => Promise<void>): Promise<FileTable> {
    const table = new FileTable(index.size);
    const { weights, foreign } = table;
    for (let id = 1; id < weights.length; id++) {
      if (id % STRIDE === 0) await pause();
      const file = index.fileCounts[id] === 1 && !index.isFolder(id) && files.file(index.pathOf(id));
      if (!file) continue;
      table.files.push(id);
      if (file.paired && !file.local) table.guessable.push(id);
      weights[id] = file.local ? 0 : file.weightBytes;
      table.modifiedAt[id] = file.modifiedAt;
      table.held[id] = Number(file.held);
      foreign[id] = Number(!file.paired && !file.local);
    }
    for (let id = weights.length - 1; id > 0; id--) {
      if (!foreign[id]) foreign[index.parents[id] as number] = 0;
    }
    return table;
  }
}
