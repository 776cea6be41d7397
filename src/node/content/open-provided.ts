import { access, constants, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { formatBytes } from '../../formats/units.js';
import { InputError, LimitError, messageOf } from '../../model/errors.js';
import type { Provider } from '../../model/provider.js';
import { MediaProvider } from '../../provider/files/media-provider.js';
import { MAX_MEDIA_BYTES, mediaTypeOf } from '../../provider/media-quads.js';
import { type OpenProviderOptions, openProvider } from '../providers/open-provider.js';
import { isNamedAsData, looksLikeData } from './data-file.js';
import { causeOf, type DiskSource } from './disk-source.js';
import { FolderSource } from './folder-source.js';
import { providedName } from './provided-names.js';
import { namesWithin } from './read-folder.js';
import { SingleFileSource } from './single-file-source.js';

export interface ProvideOptions extends Pick<OpenProviderOptions, 'scheme'> {
  readonly ttlMs: number;
  /** The node's own files and folders, which are never served as files. */
  readonly exclude: readonly string[];
  readonly onProblem: (problem: Error) => void;
}

/** What one argument of `--provide` gives. */
export interface Provision {
  readonly location: string;
  readonly source?: DiskSource;
  /** The same file as triples or places. */
  readonly data?: Provider;
  /** Whether it is data or media, which any peer may have. */
  readonly isPublic?: boolean;
  /** Why it gives less than its name promises. */
  readonly failure?: Error;
}

/** Opens each path. One that fails is reported and the rest are served; if all fail, the first failure is thrown. */
export async function openProvided(paths: readonly string[], options: ProvideOptions): Promise<Provision[]> {
  const excluded = await Promise.all(options.exclude.map((path) => realLocation(resolve(path))));
  const provisions: Provision[] = [];
  const names = new Set<string>();
  for (const path of new Map(paths.map((given) => [resolve(given), given])).values()) {
    const provision = await open(path, names, { ...options, exclude: excluded }).catch(
      (error: unknown): Provision => ({ location: path, failure: inputError(path, error) }),
    );
    if (provision.source) names.add(provision.source.root);
    provisions.push(provision);
  }
  const failures = provisions.flatMap(({ failure }) => failure ?? []);
  if (failures[0] && failures.length === provisions.length) {
    for (const { source } of provisions) source?.close();
    throw failures[0];
  }
  for (const failure of failures)
    options.onProblem(
      new InputError(`${messageOf(failure)} (the rest is served; restart once it is mended)`),
    );
  return provisions;
}

/** A data folder may not exist yet. */
function realLocation(location: string): Promise<string> {
  return realpath(location).catch(async () =>
    dirname(location) === location
      ? location
      : join(await realLocation(dirname(location)), basename(location)),
  );
}

function inputError(file: string, error: unknown): Error {
  return error instanceof InputError ? error : new InputError(causeOf(error), { file });
}

async function open(path: string, names: ReadonlySet<string>, options: ProvideOptions): Promise<Provision> {
  const { ttlMs, scheme, exclude, onProblem } = options;
  const location = resolve(path);
  const stats = await stat(location);
  await access(location, constants.R_OK);
  const real = await realLocation(location);
  const openData = (): Promise<Provider> => openProvider(path, { ttlMs, scheme, watch: true, onProblem });
  const isOwn = exclude.some((other) => namesWithin(other, real));
  if (isOwn && stats.isDirectory()) throw new InputError("it is the agent's own data folder", { file: path });
  // A pipe can be read only once, and the node's own files are given to nobody as they are.
  if (isOwn || !(stats.isFile() || stats.isDirectory())) return { location, data: await openData() };

  const root = providedName(location, stats.isFile(), names);
  if (root !== basename(location).normalize('NFC'))
    onProblem(new InputError(`it is provided under the name "${root}"`, { file: path }));
  const source = stats.isFile()
    ? new SingleFileSource(root, location, onProblem)
    : new FolderSource(root, location, onProblem, exclude);
  await source.refresh();
  if (stats.isDirectory()) return { location, source };

  const mediaType = mediaTypeOf(path);
  if (mediaType) {
    const notice = `it is over ${formatBytes(MAX_MEDIA_BYTES)}, so "daypack get" fetches it but no dp:media query does`;
    if (stats.size > MAX_MEDIA_BYTES) onProblem(new InputError(notice, { file: path }));
    return { location, source, data: new MediaProvider(source, mediaType, ttlMs), isPublic: true };
  }
  if (!isNamedAsData(path)) {
    const data = (await looksLikeData(location, real)) ? await openData().catch(() => undefined) : undefined;
    return { location, source, data };
  }
  try {
    return { location, source, data: await openData(), isPublic: true };
  } catch (error) {
    if (!(error instanceof LimitError)) return { location, source, failure: inputError(path, error) };
    onProblem(new InputError(`${error.message} (it is served as a file only)`));
    return { location, source };
  }
}
