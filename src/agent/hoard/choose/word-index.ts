import { nameOf, parentOf } from '../../../files/content/paths.js';
import type { KnownFiles } from './types.js';
import { wordsOf } from './words.js';

/** Long loops give way to other work after this many items. */
export const STRIDE = 4096;
/** The first letters of a word stand for it only if there are at least this many. */
export const MIN_PREFIX = 4;
/** The node above the provided folders. */
export const ROOT = 0;

/**
 * Tells which files and folders have a word in their names. Each is a numbered node, and comes after its folder, so
 * one pass over the numbers carries anything down the tree. Callers keep their own figures in arrays of `size`.
 */
export class WordIndex {
  readonly paths: string[] = [''];
  readonly parents: number[] = [ROOT];
  /** The number of files at or under each node. A node that has gone keeps its number, with a count of 0. */
  readonly fileCounts: number[] = [0];
  readonly wordCounts: number[] = [0];
  private readonly fileIds = new Map<string, number>();
  private readonly folderIds = new Map([['', ROOT]]);
  private readonly folders = new Set([ROOT]);
  /** Most words are in one name only, and an array for each would take several times the memory. */
  private readonly postings = new Map<string, number | number[]>();
  /** The words that are not numbers, which in many trees are few of them all, by their first letters. */
  private readonly byPrefix = new Map<string, string[]>();

  constructor(private readonly files: KnownFiles) {}

  get size(): number {
    return this.paths.length;
  }

  get fileCount(): number {
    return this.fileCounts[ROOT] as number;
  }

  get isMostlyGone(): boolean {
    return this.fileIds.size > 2 * this.fileCount + STRIDE;
  }

  /** Brings all of the index into line with the catalogue. */
  async refresh(pause: () => Promise<void>): Promise<void> {
    let count = 0;
    for (const path of this.fileIds.keys()) {
      this.update(path);
      if (++count % STRIDE === 0) await pause();
    }
    for (const { path } of this.files.catalogue()) {
      if (!this.fileIds.has(path)) this.count(this.add(path, this.fileIds), 1);
      if (++count % STRIDE === 0) await pause();
    }
  }

  update(path: string): void {
    const file = this.files.file(path);
    const id = this.fileIds.get(path) ?? (file && this.add(file.path, this.fileIds));
    if (id !== undefined) this.count(id, (file ? 1 : 0) - (this.fileCounts[id] as number));
  }

  fileId(path: string): number | undefined {
    const id = this.fileIds.get(path);
    return id !== undefined && this.fileCounts[id] ? id : undefined;
  }

  pathOf(id: number): string {
    return this.paths[id] as string;
  }

  isFolder(id: number): boolean {
    return this.folders.has(id);
  }

  /** Whether it is a provided folder that holds so much of the tree that its name says nothing of which files are meant. */
  isWholeTree(id: number): boolean {
    return (
      this.parents[id] === ROOT &&
      (this.fileCounts[id] as number) >= 0.9 * this.fileCount &&
      this.isFolder(id)
    );
  }

  /** The words that have this one in them. One or two digits are in too many numbers to mean any. */
  wordsAround(word: string): string[] {
    if (word < 'a' && word.length < 3) return [];
    const found: string[] = [];
    for (const words of word < 'a' ? [this.postings.keys()] : this.byPrefix.values())
      for (const other of words) if (other.includes(word)) found.push(other);
    return found;
  }

  nodesWith(word: string): number[] {
    const nodes = this.postings.get(word) ?? [];
    return (Array.isArray(nodes) ? nodes : [nodes]).filter((id) => this.fileCounts[id]);
  }

  /**
   * For each node, the greatest strength of any of some words in its path. A word in a folder's name keeps the share
   * `kept` of its strength at each level down.
   */
  strengthsOf(words: ReadonlyMap<string, number>, kept = 1): Float32Array {
    const { parents, size } = this;
    const strengths = new Float32Array(size);
    let firstFolder = size;
    for (const [word, strength] of words) {
      for (const id of this.nodesWith(word)) {
        if (strength > (strengths[id] as number)) strengths[id] = strength;
        if (id < firstFolder && this.isFolder(id)) firstFolder = id;
      }
    }
    for (let id = firstFolder + 1; id < size; id++) {
      const inherited = kept * (strengths[parents[id] as number] as number);
      if (inherited > (strengths[id] as number)) strengths[id] = inherited;
    }
    return strengths;
  }

  has(word: string): boolean {
    return this.postings.has(word);
  }

  /** The words that start with this one, or with which it starts. */
  relativesOf(word: string): string[] {
    const others = this.byPrefix.get(word.slice(0, MIN_PREFIX)) ?? [];
    return others.filter((other) => other !== word && (other.startsWith(word) || word.startsWith(other)));
  }

  /** From 1 for a word that one name has, down to near 0 for one that all have. */
  rarityOf(word: string): number {
    const nodes = this.postings.get(word);
    return Math.log(1 + this.size / (Array.isArray(nodes) ? nodes.length : 1)) / Math.log(1 + this.size);
  }

  private add(path: string, ids: Map<string, number>): number {
    const folder = parentOf(path);
    this.parents.push(this.folderIds.get(folder) ?? this.add(folder, this.folderIds));
    this.fileCounts.push(0);
    const id = this.paths.push(path) - 1;
    ids.set(path, id);
    if (ids === this.folderIds) this.folders.add(id);
    const words = wordsOf(nameOf(path));
    this.wordCounts.push(words.length);
    for (const word of words) this.post(word, id);
    return id;
  }

  private post(word: string, id: number): void {
    const nodes = this.postings.get(word);
    if (Array.isArray(nodes)) {
      if (nodes.at(-1) !== id) nodes.push(id);
    } else if (nodes === undefined) {
      this.postings.set(word, id);
      if (word < 'a') return;
      const prefix = word.slice(0, MIN_PREFIX);
      const others = this.byPrefix.get(prefix);
      if (others) others.push(word);
      else this.byPrefix.set(prefix, [word]);
    } else if (nodes !== id) this.postings.set(word, [nodes, id]);
  }

  private count(id: number, change: number): void {
    for (let node = id; change !== 0; node = this.parents[node] as number) {
      this.fileCounts[node] = (this.fileCounts[node] as number) + change;
      if (node === ROOT) return;
    }
  }
}
