import { access, constants, realpath, stat } from 'node:fs/promises';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { isWithin } from '../../files/content/paths.js';
import { codeOf, isForbidden, isMissing } from '../../files/disk/disk.js';
import type { Provided } from '../../files/home/provided-folder.js';
import { formatBytes } from '../../formats/units.js';
import { InputError, LimitError, messageOf } from '../../model/errors.js';
import type { Provider } from '../../model/provider.js';
import { MAX_MEDIA_BYTES, mediaTypeOf } from '../../provider/media-quads.js';
import { type OpenProviderOptions, openProvider } from '../providers/open-provider.js';
import type { ProvideSetting } from '../saved-settings.js';
import { isNamedAsData, looksLikeData } from './data-file.js';
import { toLocation } from './node-disk.js';
import { providedName } from './provided-names.js';

export interface ProvideOptions extends Pick<OpenProviderOptions, 'scheme'> {
  readonly ttlMs: number;
  /** Where the node's own files and folders are, which are never served as files. */
  readonly exclude: readonly string[];
  readonly onProblem: (problem: Error) => void;
}

/** What one provided path gives. */
interface Opened {
  readonly location: string;
  /** Left out if it is given to nobody as a file. It is public if it is data or media. */
  readonly root?: Provided;
  /** The same file as triples or places. */
  readonly data?: Provider;
  /** If it is media, which is given as triples too. */
  readonly mediaType?: string;
  /** Why it gives less than its name promises. */
  readonly failure?: Error;
}

export interface Provision extends Opened {
  readonly acceptEdits: boolean;
}

/**
 * Opens each path. One that fails is reported and the rest are served. If all fail, the first failure is thrown, unless
 * they are saved settings, which were right when they were saved.
 */
export async function openProvided(
  provide: readonly ProvideSetting[],
  options: ProvideOptions,
  isSaved: boolean,
): Promise<Provision[]> {
  const provisions: Provision[] = [];
  for (const setting of withoutRepeats(provide)) {
    const { path, acceptEdits } = setting;
    const nameOf = namer(setting, provisions);
    const opened = await open(path, nameOf, options).catch((error: unknown): Opened => {
      const location = resolve(path);
      const isFolder = isSaved
        ? !(error instanceof InputError || isNamedAsData(path) || mediaTypeOf(path))
        : isMissing(error) && extname(path) === '';
      // A folder whose disk is not connected is provided all the same, so that no device takes it for withdrawn.
      const root = { name: nameOf(false), location: toLocation(location), isFolder, isPublic: false };
      return { location, failure: inputError(path, error), ...(isFolder && { root }) };
    });
    provisions.push({ ...opened, acceptEdits });
  }
  const failed = provisions.filter(({ failure }) => failure);
  if (!isSaved && failed[0] && failed.length === provisions.length) throw failed[0].failure;
  // A folder that is away says so itself, and is served again when it is back.
  for (const { failure } of failed.filter(({ root }) => !(isSaved && root?.isFolder)))
    options.onProblem(
      new InputError(`${messageOf(failure)} (the rest is served; restart once it is mended)`),
    );
  return provisions;
}

/** Keeps the provisions that are still listed, and opens the new paths. If any of those fails, it rejects. */
export async function changeProvided(
  before: readonly Provision[],
  provide: readonly ProvideSetting[],
  options: ProvideOptions,
): Promise<Provision[]> {
  const settings = withoutRepeats(provide);
  const kept = before.filter(({ location }) => settings.some(({ path }) => resolve(path) === location));
  const added: Opened[] = [];
  const provisions: Provision[] = [];
  for (const setting of settings) {
    const { path, acceptEdits } = setting;
    let opened: Opened | undefined = kept.find(({ location }) => location === resolve(path));
    try {
      if (!opened) {
        opened = await open(path, namer(setting, [...kept, ...added]), options);
        added.push(opened);
        if (opened.failure) throw opened.failure;
      }
    } catch (error) {
      for (const { data } of added) await data?.close?.();
      throw inputError(path, error);
    }
    provisions.push({ ...opened, acceptEdits });
  }
  return provisions;
}

function withoutRepeats(provide: readonly ProvideSetting[]): ProvideSetting[] {
  return [...new Map(provide.map((setting) => [resolve(setting.path), setting])).values()];
}

function namer({ path, name }: ProvideSetting, others: readonly Opened[]): (isFile: boolean) => string {
  const taken = new Set(others.flatMap(({ root }) => root?.name ?? []));
  return (isFile) => (name && !taken.has(name) ? name : providedName(resolve(path), isFile, taken));
}

/** A data folder may not exist yet. */
export async function realLocation(location: string): Promise<string> {
  const real = await realpath(location).catch(async () =>
    dirname(location) === location
      ? location
      : join(await realLocation(dirname(location)), basename(location)),
  );
  return toLocation(real);
}

function causeOf(error: unknown): string {
  if (isForbidden(error)) return 'it may not be read; check its permissions';
  if (isMissing(error)) return 'there is no such file or folder; check the path';
  return `it cannot be read (${codeOf(error) ?? messageOf(error)})`;
}

function inputError(file: string, error: unknown): Error {
  return error instanceof InputError ? error : new InputError(causeOf(error), { file });
}

async function open(
  path: string,
  nameOf: (isFile: boolean) => string,
  options: ProvideOptions,
): Promise<Opened> {
  const { ttlMs, scheme, exclude, onProblem } = options;
  const location = resolve(path);
  const stats = await stat(location);
  await access(location, constants.R_OK);
  const real = await realLocation(location);
  const openData = (): Promise<Provider> => openProvider(path, { ttlMs, scheme, watch: true, onProblem });
  const isOwn = exclude.some((other) => isWithin(real, other));
  if (isOwn && stats.isDirectory()) throw new InputError("it is the agent's own data folder", { file: path });
  // A pipe can be read only once, and the node's own files are given to nobody as they are.
  if (isOwn || !(stats.isFile() || stats.isDirectory())) return { location, data: await openData() };

  const name = nameOf(stats.isFile());
  if (name !== basename(location).normalize('NFC'))
    onProblem(new InputError(`it is provided under the name "${name}"`, { file: path }));
  const root = { name, location: toLocation(location), isFolder: stats.isDirectory(), isPublic: false };
  if (root.isFolder) return { location, root };

  const mediaType = mediaTypeOf(path);
  if (mediaType) {
    const notice = `it is over ${formatBytes(MAX_MEDIA_BYTES)}, so it is given as a file but not to a dp:media query`;
    if (stats.size > MAX_MEDIA_BYTES) onProblem(new InputError(notice, { file: path }));
    return { location, root: { ...root, isPublic: true }, mediaType };
  }
  if (!isNamedAsData(path)) {
    const data = (await looksLikeData(location, real)) ? await openData().catch(() => undefined) : undefined;
    return { location, root, data };
  }
  try {
    return { location, root: { ...root, isPublic: true }, data: await openData() };
  } catch (error) {
    if (!(error instanceof LimitError)) return { location, root, failure: inputError(path, error) };
    onProblem(new InputError(`${error.message} (it is served as a file only)`));
    return { location, root };
  }
}
