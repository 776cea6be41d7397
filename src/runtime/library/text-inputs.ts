import { InputError, LimitError } from '../../model/errors.js';
import { MiB } from '../../model/limits.js';
import type { Profile } from '../../profile/model.js';
import { MAX_PROFILE_BYTES, readProfile } from '../../profile/read.js';
import { MAX_RULE_FILE_BYTES } from '../../rules/rule-file.js';
import type { RuleSet } from '../../rules/rule-set.js';
import { utf8Length } from '../../util/bytes.js';
import type { Text } from '../options.js';

// Errors give the option's name where they would give a file's.
const PROFILE = 'profile';
const RULES = 'rules';

export async function profileOfText(given: Text): Promise<Profile> {
  return readProfile(bounded(given, MAX_PROFILE_BYTES, PROFILE), PROFILE);
}

export function withRuleText(rules: RuleSet, given: Text): RuleSet {
  return rules.with(bounded(given, MAX_RULE_FILE_BYTES, RULES), RULES);
}

/** `readFile` leaves a byte order mark in the text that it gives. */
function bounded(given: Text, maxBytes: number, file: string): string {
  const text: unknown = given?.text;
  if (typeof text !== 'string') throw new InputError('give it as { text }', { file });
  if (utf8Length(text) <= maxBytes) return text.replace(/^\uFEFF/, '');
  throw new LimitError(`the text is over the limit of ${maxBytes / MiB} MiB`, { file });
}
