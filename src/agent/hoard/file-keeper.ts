import type { SemanticCache } from '../../cache/semantic-cache.js';
import { FileError } from '../../files/content/errors.js';
import { foldersOf, isWithin, overlaps, parsePath } from '../../files/content/paths.js';
import type { Files } from '../../files/types.js';
import { isWebUrl, parsePageUrl } from '../../formats/page-url.js';
import { InputError } from '../../model/errors.js';
import { didYouMean, foldName } from '../../util/text.js';
import { isPagePath, PAGES_FOLDER, pageOfPath, pagePath } from '../../web/archive/page-path.js';
import type { OwnerContext } from '../context/owner-context.js';
import type { AgentOptions } from '../options.js';
import type { FileExplanation, FoundFile, Freed, KeptItem, PackOptions, RoomReport } from '../pack-report.js';
import { explanationOf, roomReportOf } from './claims.js';
import type { Hoard } from './hoard.js';
import { keptItemOf } from './reporter.js';

/** A path or a web address as the owner types it, as the path of its file. */
export function pathOfTarget(target: string): string {
  if (typeof target !== 'string') throw new InputError('a path or an address is a string');
  const path = isWebUrl(target) ? pagePath({ url: parsePageUrl(target), depth: 0 }) : parsePath(target);
  if (path === '') throw new InputError('name a file, a folder or a web address');
  return path;
}

/** Does what the owner asks for single files and pages: keep, free, find, turn down and explain. */
export class FileKeeper {
  constructor(
    private readonly options: Pick<AgentOptions, 'clock' | 'store'>,
    private readonly context: OwnerContext,
    private readonly cache: SemanticCache,
    private readonly files: Files,
    private readonly hoard: Hoard,
  ) {}

  async keep(
    target: string,
    { signal, onProgress }: Pick<PackOptions, 'signal' | 'onProgress'> = {},
  ): Promise<{ path: string; sizeBytes: number }> {
    const { hoard, files } = this;
    const { clock, store } = this.options;
    const { pins } = hoard.wishes;
    const path = pathOfTarget(target);
    await this.context.ready();
    const { id, item, private: isPrivate } = hoard.list.pinOf(path);
    if (!isPagePath(path)) await files.check([path], { signal, private: isPrivate });
    const isNew = pins.addedAt(path) === undefined;
    if (isNew) pins.add(path, clock.now());
    await store?.flush();
    await hoard.walk.pack({ until: Infinity, onProgress, only: id }, signal);
    const assessed = await hoard.reporter.assess((await hoard.listing()).needs, false);
    const found = assessed.find(({ need }) => need.id === id && need.claim === 'kept');
    if (!found) throw new FileError('ABSENT', `${item.name} was freed while it was being fetched`);
    const { state, reason, sizeBytes } = found;
    if (state === 'ready') return { path: item.name, sizeBytes: sizeBytes ?? 0 };
    if (state !== 'too-large')
      throw new FileError('UNREACHABLE', `${item.name} is pinned, but not all here: ${reason}`);
    if (isNew) pins.delete(path);
    hoard.wishesChanged();
    throw new FileError('TOO_LARGE', `${item.name} cannot be kept: ${reason}`, found.holding.weightBytes);
  }

  async kept(): Promise<KeptItem[]> {
    const { list, wishes, reporter } = this.hoard;
    return (
      await reporter.assess(
        wishes.pins.paths().map((path) => list.pinOf(path)),
        false,
      )
    ).map(keptItemOf);
  }

  async free(target: string): Promise<Freed> {
    const { hoard, files } = this;
    const path = pathOfTarget(target);
    const folder = foldersOf(path).find((each) => hoard.wishes.pins.addedAt(each) !== undefined);
    if (folder !== undefined)
      throw new InputError(`${path} is kept as a part of ${folder}; free that folder first`);
    if (
      !isPagePath(path) &&
      !files.survey(path).known &&
      !hoard.wishes.pins.paths().some((each) => isWithin(each, path)) &&
      files.held(path).length === 0
    )
      throw new FileError('ABSENT', `nothing is known as ${path}; list the files to see their paths`);
    let freedBytes = 0;
    for (const each of new Set([path, ...this.heldDepthsOf(path)])) {
      hoard.freed(each);
      freedBytes += await files.evict(each);
    }
    await this.options.store?.flush();
    const { needs } = await hoard.listing();
    const neededBy = needs.find(({ item }) => item.path !== undefined && overlaps(item.path, path))?.reason
      .activity;
    return neededBy === undefined ? { freedBytes } : { freedBytes, neededBy };
  }

  async find(words: string, { limit }: { readonly limit?: number } = {}): Promise<FoundFile[]> {
    if (typeof words !== 'string' || words.trim() === '') throw new InputError('give some words to look for');
    // Just after pairing, the first names are still on their way.
    const [known] = this.files.catalogue();
    if (!known) await this.files.refreshNames();
    return ((await this.hoard.choice?.chooser.find(words, limit)) ?? []).flatMap((path) => {
      const file = this.files.file(path);
      return file ? [{ path, sizeBytes: file.sizeBytes, held: file.held }] : [];
    });
  }

  turnDown(activity: string, target: string, { undo = false }: { readonly undo?: boolean } = {}): void {
    const path = pathOfTarget(target);
    const { slots, activities } = this.context.profile;
    const names = activities.map(({ name }) => name);
    const title =
      names.find((name) => name === activity) ??
      names.find((name) => foldName(name) === foldName(String(activity)));
    if (title === undefined)
      throw new InputError(`there is no event "${activity}"${didYouMean(String(activity), names)}`);
    const { known, problem } = this.files.survey(path);
    // A file that an event names stays its need after it was deleted, and can be turned down then.
    const isNamed = this.hoard.choice?.selector.current?.events.some(({ named }) => named.includes(path));
    if (!undo && !known && !isNamed) throw new InputError(problem ?? `nothing is known as ${path}`);
    for (const series of new Set(
      slots.filter((slot) => slot.activities.includes(title)).map((slot) => slot.series),
    ))
      this.hoard.wishes.setTurnedDown(path, { title, series }, !undo);
    this.hoard.wishesChanged();
  }

  async room(): Promise<RoomReport> {
    return roomReportOf(await this.hoard.listing(), this.cache, this.files.edits());
  }

  async explain(target: string): Promise<FileExplanation> {
    const path = pathOfTarget(target);
    const held = this.heldDepthsOf(path).at(-1);
    return explanationOf(held ?? path, await this.hoard.listing(), this.files, this.hoard.wishes);
  }

  /** A page may be held at several depths, each as a file of its own. */
  private heldDepthsOf(path: string): string[] {
    const url = pageOfPath(path)?.url;
    const held = url === undefined ? [] : this.files.held(PAGES_FOLDER);
    return held.map((each) => each.path).filter((each) => pageOfPath(each)?.url === url);
  }
}
