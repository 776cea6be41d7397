import { iriLabel } from '../../../api/live/wording.js';
import type { EditOf } from '../../../api/week/edits.js';
import { nameOf } from '../../../files/content/paths.js';
import { LISTING, MANIFEST } from '../../../files/content/queries.js';
import { formatBytes } from '../../../formats/units.js';
import { CATEGORY } from '../../../model/query.js';
import { namespaceOf, type Term } from '../../../model/terms.js';
import { ANY_TOPIC } from '../../../model/topics.js';
import type { Activity } from '../../../profile/model.js';
import { isPagePath } from '../../../web/archive/page-path.js';
import type { IconName } from '../../common/icon.js';
import { request } from '../../common/request.js';
import { matcherOf } from '../../common/search.js';

export const MAX_ROWS = 200;

/** A level of the picker: the top, a folder, or the things that have a property. */
export interface Level {
  readonly folder?: string;
  readonly predicate?: Term;
}

/** One row of the picker. */
export interface Choice {
  readonly icon: IconName;
  readonly label: string;
  readonly detail: string;
  readonly need: { readonly path: string } | { readonly query: EditOf<'add-need'>['query'] };
  /** What opening it shows. */
  readonly inside?: Level;
}

interface FileRow {
  readonly path: string;
  readonly sizeBytes: number;
  readonly kind?: 'file' | 'folder';
  readonly fileCount?: number;
}

function get<T>(path: string, params: Record<string, string> = {}): Promise<T> {
  return request('GET', `${path}?${new URLSearchParams(params)}`);
}

/** What a level holds, or with a search what matches it. A search for files covers every folder. */
export async function choicesAt(
  { folder, predicate }: Level,
  search: string,
  activity: string,
): Promise<Choice[]> {
  const [files, data] = await Promise.all([
    predicate ? [] : fileChoices(folder, search),
    predicate ? subjectChoices(predicate, activity) : folder ? [] : topicChoices(),
  ]);
  const matches = matcherOf(search);
  return [...files, ...data.filter(({ label }) => matches(label))];
}

async function fileChoices(folder: string | undefined, words: string): Promise<Choice[]> {
  const { files } = await (words
    ? get<{ files: FileRow[] }>('/v1/find', { words, limit: String(MAX_ROWS + 1) })
    : get<{ files: FileRow[] }>('/v1/browse', folder ? { path: folder } : {}));
  return files
    .filter(({ path }) => !isPagePath(`${path}/`))
    .sort((a, b) => Number(b.kind === 'folder') - Number(a.kind === 'folder'))
    .map(({ path, sizeBytes, kind = 'file', fileCount }) => ({
      icon: kind,
      label: words ? path : nameOf(path),
      detail: `${kind === 'folder' ? `${fileCount} ${fileCount === 1 ? 'file' : 'files'}, ` : ''}${formatBytes(sizeBytes)}`,
      need: { path },
      inside: kind === 'folder' ? { folder: path } : undefined,
    }));
}

/** The kinds of places and the properties that providers announce. */
async function topicChoices(): Promise<Choice[]> {
  const { topics } = await get<{ topics: string[] }>('/v1/topics');
  return topics.flatMap((topic): Choice[] => {
    if (topic.startsWith(`${CATEGORY}:`)) {
      const category = topic.slice(CATEGORY.length + 1);
      return [{ icon: 'place', label: category, detail: 'the nearest one', need: { query: { category } } }];
    }
    if (namespaceOf(topic) === topic || [ANY_TOPIC, CATEGORY, MANIFEST, LISTING].includes(topic)) return [];
    const need = { query: { predicate: `<${topic}>` } };
    return [
      { icon: 'table', label: iriLabel(topic), detail: 'all its values', need, inside: { predicate: topic } },
    ];
  });
}

/** The things that have a property. Peers do not announce these, so it takes a query. */
async function subjectChoices(predicate: Term, activity: string): Promise<Choice[]> {
  const params = { predicate: `<${predicate}>`, activity, stale: 'true' };
  const { triples } = await get<{ triples: [Term, Term, Term][] }>('/v1/query', params);
  return [...new Set(triples.map(([subject]) => subject))]
    .filter((subject) => !subject.startsWith('_:'))
    .sort()
    .map((subject) => ({
      icon: 'table',
      label: iriLabel(subject),
      detail: 'all about it',
      need: { query: { subject: `<${subject}>` } },
    }));
}

export function isNeeded({ need }: Choice, { files = [], needs }: Activity): boolean {
  if ('path' in need) return files.some((path) => `${need.path}/`.startsWith(`${path}/`));
  return needs.some(
    ({ query }) =>
      !query.object &&
      (['subject', 'predicate', 'category'] as const).every(
        (field) => (query[field] ?? undefined) === need.query[field],
      ),
  );
}
