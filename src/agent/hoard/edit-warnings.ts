import type { Edit } from '../../files/types.js';
import { counted, listOf } from '../../util/text.js';

export function isUnsent({ state }: Pick<Edit, 'state'>): boolean {
  return state === 'waiting' || state === 'refused';
}

/** One warning for each cause that keeps edits from going home, and one for each conflict. */
export function editWarnings(edits: readonly Pick<Edit, 'path' | 'state' | 'cause' | 'copy'>[]): string[] {
  const byCause = new Map<string | null, string[]>();
  for (const { path, cause } of edits.filter(isUnsent))
    if (!byCause.get(cause)?.push(path)) byCause.set(cause, [path]);
  const unsent = Array.from(byCause, ([cause, paths]) => {
    const verb = paths.length === 1 ? 'has' : 'have';
    return `${counted(paths.length, 'edit')} ${verb} not gone home yet (${listOf(paths)})${cause ? `: ${cause}` : ''}`;
  });
  const conflicts = edits.filter(({ state }) => state === 'conflict');
  return [
    ...unsent,
    ...conflicts.map(
      ({ path, copy }) =>
        `${path} is in conflict: it was changed on two devices, and the other version is ${copy}`,
    ),
  ];
}
