import { nameOf } from '../../../files/content/paths.js';
import { foldName } from '../../../util/text.js';
import { ROOT, STRIDE, type WordIndex } from './word-index.js';

/** Spaces end a name only as a rule, so a name may be any stretch of a line up to this length. */
const MAX_CHARACTERS = 300;
const NAME_START = /(?<![\p{L}\p{M}\p{N}_-]|[\p{L}\p{N}][.@])\S/gu;
const NAME_END = /(?<=\S)(?![\p{L}\p{M}\p{N}_]|[-./@][\p{L}\p{N}_])/gu;
const EXTENSION = /.\.[^./]+$/;

/**
 * Finds the files and folders that lines of text spell out, whatever their letter case. A line may give a whole path,
 * its last parts (`week3/slides.pdf`), a file's name with its extension, or a provided folder's name. Any other folder
 * needs a slash (`notes/`), since its name is likely to be an ordinary word.
 */
export class NamedPaths {
  private readonly nodes = new Map<string, number[]>();
  private readonly topFolders = new Set<string>();

  /** Takes in only the names that these lines could spell out, which are few. */
  static async among(
    lines: readonly string[],
    index: WordIndex,
    pause: () => Promise<void>,
  ): Promise<NamedPaths> {
    const named = new NamedPaths();
    const text = lines.map(fold).join('\n');
    const endings = new Set<string>();
    for (let end = 1; end <= text.length; end++) endings.add(endingOf(text, end));
    const mayNameAny = /\/|\S\.\S/.test(text);
    for (let id = 1; id < index.size; id++) {
      if (id % STRIDE === 0) await pause();
      if (!index.fileCounts[id] || !(mayNameAny || index.parents[id] === ROOT)) continue;
      const name = foldName(nameOf(index.pathOf(id)));
      const mayBeThere = name.length < ENDING_CHARACTERS || endings.has(endingOf(name, name.length));
      if (index.parents[id] === ROOT || (mayBeThere && text.includes(name))) named.add(id, index);
    }
    return named;
  }

  /** For each name in a line, the nodes that have it. Of names that overlap, the longest counts. */
  in(line: string): number[][] {
    const text = fold(line);
    const ends = Array.from(text.matchAll(NAME_END), ({ index }) => index);
    const found: number[][] = [];
    let searchedTo = 0;
    let firstEnd = 0;
    for (const { index: start } of text.matchAll(NAME_START)) {
      if (start < searchedTo) continue;
      while ((ends[firstEnd] ?? Infinity) <= start) firstEnd++;
      const end = ends
        .slice(firstEnd, firstEnd + MAX_CHARACTERS)
        .findLast((each) => each - start <= MAX_CHARACTERS && this.nodes.has(text.slice(start, each)));
      if (end !== undefined) found.push(this.nodes.get(text.slice(start, end)) ?? []);
      // `course/week9/slides.pdf` may not be there yet. It does not then mean another week's `slides.pdf`.
      const [word = '', top = ''] = /^([^\s/]+)\/\S*/.exec(text.slice(start, start + MAX_CHARACTERS)) ?? [];
      searchedTo = end ?? (this.topFolders.has(top) ? start + word.length : start);
    }
    return found;
  }

  private add(id: number, index: WordIndex): void {
    const names = foldName(index.pathOf(id)).split('/');
    const name = names.at(-1) as string;
    const isFolder = index.isFolder(id);
    const fewestNames = names.length === 1 || (!isFolder && EXTENSION.test(name)) ? 1 : 2;
    for (let first = 0; first <= names.length - fewestNames; first++)
      this.put(names.slice(first).join('/'), id);
    if (isFolder && names.length > 1) this.put(`${name}/`, id);
    else if (isFolder) this.topFolders.add(name);
  }

  private put(name: string, id: number): void {
    const nodes = this.nodes.get(name);
    if (nodes) nodes.push(id);
    else this.nodes.set(name, [id]);
  }
}

/** A name is searched for only if its last characters are in the text, which is far quicker to test. */
const ENDING_CHARACTERS = 7;

function endingOf(text: string, end: number): string {
  return text.slice(Math.max(0, end - ENDING_CHARACTERS), end);
}

function fold(line: string): string {
  return foldName(line).replaceAll('\\', '/');
}
