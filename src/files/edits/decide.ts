import { withNote } from '../content/paths.js';
import type { Hash } from '../content/version.js';

/** What a home has at a path: a file with some hash, nothing, or something that is no provided file. */
export type AtHome = { readonly hash: Hash } | 'nothing' | 'other';

export interface Proposal {
  readonly hash: Hash;
  /** The versions that it may replace. */
  readonly bases: readonly Hash[];
}

/**
 * `same`: the home has it already. `write`: it takes the path. `move`: the file that it was moved from takes the path,
 * and then it is decided again. `conflict`: it is saved beside what the home has.
 */
export type Decision = 'same' | 'write' | 'move' | 'conflict';

/** What a home does with an edit, given what it has at the edit's path, and at the path that it was moved from. */
export function decideEdit({ hash, bases }: Proposal, target: AtHome, source: AtHome = 'nothing'): Decision {
  const isBase = (file: AtHome): boolean => typeof file === 'object' && bases.includes(file.hash);
  if (target === 'nothing') return isBase(source) ? 'move' : 'write';
  if (target !== 'other' && target.hash === hash) return 'same';
  return isBase(target) ? 'write' : 'conflict';
}

/** The path of a conflict's copy. `count` tells apart those of one device and day. */
export function conflictPathOf(path: string, device: string, date: string, count: number): string {
  const name =
    device
      .normalize('NFC')
      .replace(/[^\p{L}\p{N}_ -]+/gu, '-')
      .slice(0, 32)
      .trim() || 'a device';
  return withNote(path, `conflict from ${name} ${date}${count > 1 ? ` ${count}` : ''}`);
}
