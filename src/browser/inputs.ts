import { InputError } from '../model/errors.js';
import { RuleSet } from '../rules/rule-set.js';
import { profileOfText, withRuleText } from '../runtime/library/text-inputs.js';
import type { Text } from '../runtime/options.js';
import type { Inputs, Reloadable } from '../runtime/platform.js';
import type { Settings } from '../runtime/settings.js';

function unavailable(option: string, fix: string): InputError {
  return new InputError(`the option "${option}" names a file, and a browser has none; ${fix}`);
}

function asText(option: string, given: string | Text): Text {
  if (typeof given === 'string') throw unavailable(option, 'give it as { text }');
  return given;
}

function fixed<T>(value: T): Reloadable<T> {
  return { latest: () => value, onReload() {} };
}

/** The inputs that a page can give: text, and data from its own code. `swarmKey` is the text of the key file. */
export async function openBrowserInputs(settings: Settings): Promise<Inputs> {
  const { profile, rules, calendar, provide, sources, swarmKey } = settings;
  if (calendar.length > 0) throw unavailable('calendar', 'import its events into the profile');
  if (provide.length > 0) throw unavailable('provide', 'give { quads } or { answer, topics }');
  if (sources.length > 0) throw unavailable('sources', 'provide { answer, topics } instead');
  const text = profile === undefined ? undefined : asText('profile', profile);
  return {
    profile: text && fixed(await profileOfText(text)),
    readProfile: text && (async () => text.text),
    rules: fixed(rules.reduce((set, given) => withRuleText(set, asText('rules', given)), RuleSet.defaults())),
    providers: [],
    swarmKey,
  };
}
