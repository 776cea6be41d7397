import { formatBytes } from '../../../formats/units.js';
import type { Term } from '../../../model/terms.js';
import type { EditOf } from '../../../server/editor/edits.js';
import type { InReach } from '../../../server/editor/reach.js';
import type { ActivityView } from '../../../server/editor/view.js';
import { iriLabel } from '../../../server/live/wording.js';
import type { IconName } from '../../common/icon.js';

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

/** What lies directly in the folder, or with `deep` all that lies under it. Folders come first. */
export function fileChoices(files: InReach['files'], folder: string, deep: boolean): Choice[] {
  const prefix = folder && `${folder}/`;
  const found = new Map<string, { count: number; sizeBytes: number; isFolder: boolean }>();
  for (const file of files) {
    if (!file.path.startsWith(prefix)) continue;
    const names = file.path.slice(prefix.length).split('/');
    for (let depth = 1; depth <= (deep ? names.length : 1); depth++) {
      const name = names.slice(0, depth).join('/');
      const { count = 0, sizeBytes = 0 } = found.get(name) ?? {};
      found.set(name, {
        count: count + 1,
        sizeBytes: sizeBytes + file.sizeBytes,
        isFolder: depth < names.length,
      });
    }
  }
  return [...found]
    .sort(([, a], [, b]) => Number(b.isFolder) - Number(a.isFolder))
    .map(([name, { count, sizeBytes, isFolder }]) => ({
      icon: isFolder ? 'folder' : 'file',
      label: name,
      detail: `${isFolder ? `${count} ${count === 1 ? 'file' : 'files'}, ` : ''}${formatBytes(sizeBytes)}`,
      need: { path: prefix + name },
      inside: isFolder ? { folder: prefix + name } : undefined,
    }));
}

export function dataChoices({ categories, predicates }: InReach): Choice[] {
  return [
    ...categories.map(
      (category): Choice => ({
        icon: 'place',
        label: category,
        detail: 'the nearest one',
        need: { query: { category } },
      }),
    ),
    ...predicates.map(
      (predicate): Choice => ({
        icon: 'table',
        label: iriLabel(predicate),
        detail: 'all its values',
        need: { query: { predicate: `<${predicate}>` } },
        inside: { predicate },
      }),
    ),
  ];
}

export function subjectChoice(subject: Term): Choice {
  return {
    icon: 'table',
    label: iriLabel(subject),
    detail: 'all about it',
    need: { query: { subject: `<${subject}>` } },
  };
}

export function isNeeded({ need }: Choice, { files = [], needs }: ActivityView): boolean {
  if ('path' in need) return files.some((path) => `${need.path}/`.startsWith(`${path}/`));
  return needs.some(({ query }) =>
    (['subject', 'predicate', 'object', 'category'] as const).every(
      (field) => (query[field] ?? undefined) === need.query[field],
    ),
  );
}
