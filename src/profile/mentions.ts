import { foldName } from '../util/text.js';

/** Spaces end a name only as a rule, so every stretch of the text up to this length is looked up. */
const MAX_MENTION_CHARACTERS = 300;

const NAME_START = /(?<![\p{L}\p{M}\p{N}_-]|[\p{L}\p{N}][.@])\S/gu;
const NAME_END = /(?<=\S)(?![\p{L}\p{M}\p{N}_]|[-./@][\p{L}\p{N}_])/gu;

/**
 * Finds the provided files and folders that a text names, whatever its letter case. A text may give a whole path,
 * its last parts (`week3/slides.pdf`), a file's name with its extension, or a top folder's name. Any other folder
 * needs a slash (`notes/`), since its name is likely to be an ordinary word. A name that several files have means
 * them all.
 */
export class PathIndex {
  private readonly paths = new Map<string, Set<string>>();
  private readonly topFolders = new Set<string>();

  constructor(filePaths: Iterable<string>) {
    const folders = new Set<string>();
    for (const path of filePaths) {
      this.add(path, /.\.[^./]+$/.test(path.slice(path.lastIndexOf('/') + 1)));
      for (let end = path.indexOf('/'); end > 0; end = path.indexOf('/', end + 1))
        folders.add(path.slice(0, end));
    }
    for (const folder of folders) {
      this.add(folder, false);
      const name = foldName(folder.slice(folder.lastIndexOf('/') + 1));
      if (folder.includes('/')) this.put(`${name}/`, folder);
      else this.topFolders.add(name);
    }
  }

  /** The paths named, each once. Of names that overlap, the longest counts. */
  mentionedIn(texts: readonly string[]): string[] {
    return [...new Set(texts.flatMap((text) => this.search(foldName(text).replaceAll('\\', '/'))))];
  }

  private search(text: string): string[] {
    const ends = Array.from(text.matchAll(NAME_END), ({ index }) => index);
    const found: string[] = [];
    let searchedTo = 0;
    let firstEnd = 0;
    for (const { index: start } of text.matchAll(NAME_START)) {
      if (start < searchedTo) continue;
      while ((ends[firstEnd] ?? Infinity) <= start) firstEnd++;
      const end = ends
        .slice(firstEnd, firstEnd + MAX_MENTION_CHARACTERS)
        .findLast(
          (each) => each - start <= MAX_MENTION_CHARACTERS && this.paths.has(text.slice(start, each)),
        );
      if (end !== undefined)
        for (const path of this.paths.get(text.slice(start, end)) ?? []) found.push(path);
      // `course/week9/slides.pdf` may not be there yet. It does not then mean another week's `slides.pdf`.
      const [word = '', top = ''] =
        /^([^\s/]+)\/\S*/.exec(text.slice(start, start + MAX_MENTION_CHARACTERS)) ?? [];
      searchedTo = end ?? (this.topFolders.has(top) ? start + word.length : start);
    }
    return found;
  }

  private add(path: string, byNameAlone: boolean): void {
    const names = foldName(path).split('/');
    const fewestNames = byNameAlone || names.length === 1 ? 1 : 2;
    for (let first = 0; first <= names.length - fewestNames; first++)
      this.put(names.slice(first).join('/'), path);
  }

  private put(name: string, path: string): void {
    this.paths.set(name, (this.paths.get(name) ?? new Set<string>()).add(path));
  }
}
