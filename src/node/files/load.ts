// The neutral folders parse text and bytes. These functions read the files for them.
import { MAX_PLACE_FILE_BYTES, type PlaceData, type PlaceSource } from '../../geo/files/place-data.js';
import { readPlaces } from '../../geo/files/place-file.js';
import { MAX_TRACK_BYTES, readGpx } from '../../geo/movement/gpx.js';
import type { Fix } from '../../geo/movement/path.js';
import type { Profile } from '../../profile/model.js';
import { MAX_PROFILE_BYTES, readProfile } from '../../profile/read.js';
import { MAX_RULE_FILE_BYTES } from '../../rules/rule-file.js';
import { RuleSet } from '../../rules/rule-set.js';
import { withRuleText } from '../../runtime/library/text-inputs.js';
import type { Text } from '../../runtime/options.js';
import { inflate, readBytes, readText } from './read.js';

export async function loadProfile(file: string): Promise<Profile> {
  return readProfile(await readText(file, MAX_PROFILE_BYTES), file);
}

/** The default rules, then those of each file or text in turn. */
export async function loadRules(sources: readonly (string | Text)[]): Promise<RuleSet> {
  let rules = RuleSet.defaults();
  for (const source of sources) {
    rules =
      typeof source === 'string'
        ? rules.with(await readText(source, MAX_RULE_FILE_BYTES), source)
        : withRuleText(rules, source);
  }
  return rules;
}

export async function loadPlaceFile(file: string, onProblem?: PlaceSource['onProblem']): Promise<PlaceData> {
  return readPlaces(await readBytes(file, MAX_PLACE_FILE_BYTES), { file, onProblem, inflate });
}

export async function loadTrack(file: string): Promise<Fix[]> {
  return readGpx(await readText(file, MAX_TRACK_BYTES), file);
}
