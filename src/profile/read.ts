import { readRdf } from '../formats/rdf/reader.js';
import { InputError } from '../model/errors.js';
import { MiB } from '../model/limits.js';
import { profileFromRdf } from './from-rdf.js';
import type { Profile } from './model.js';
import type { ProfileProblem } from './read/node.js';
import { findWarnings } from './read/warnings.js';

export type { ProfileProblem };

export const MAX_PROFILE_BYTES = 32 * MiB;

export interface CheckedProfile {
  /** Absent if there are problems. */
  readonly profile?: Profile;
  readonly problems: ProfileProblem[];
  /** With `warn`: what is allowed, but unlikely to be meant. */
  readonly warnings?: ProfileProblem[];
}

/** Reads a profile in any RDF syntax, and lists its mistakes in order of line. */
export async function checkProfile(
  text: string,
  file: string,
  { warn = false } = {},
): Promise<CheckedProfile> {
  try {
    const read = profileFromRdf(await readRdf(text, { file, strict: true }));
    const { profile, problems, nodes } = read;
    if (!profile) return { problems };
    if (nodes.size > 0)
      return { profile, problems, ...(warn && { warnings: await findWarnings(read, profile) }) };
    throw new InputError('this file describes no profile, activity, slot or place');
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { problems: [{ line: error.line ?? 1, message: error.problem }] };
  }
}

/** As `checkProfile`, but it throws for a profile with mistakes. */
export async function readProfile(text: string, file: string): Promise<Profile> {
  const { profile, problems } = await checkProfile(text, file);
  if (profile) return profile;
  throw refusalOf(problems, file);
}

/** The error for a profile with problems: the first of them, and how to see the rest. */
export function refusalOf(problems: readonly ProfileProblem[], file: string | undefined): InputError {
  const [first] = problems;
  const more = problems.length > 1 ? ` (and ${problems.length - 1} more; check the profile to see them)` : '';
  return new InputError(`${first?.message}${more}`, { file, line: first?.line });
}
