import { KiB } from '../model/limits.js';
import type { Provider } from '../model/provider.js';
import type { Profile } from '../profile/model.js';
import { readProfile } from '../profile/read.js';
import { HttpProvider } from '../provider/http/http-provider.js';
import { MAX_RULE_FILE_BYTES } from '../rules/rule-file.js';
import { RuleSet } from '../rules/rule-set.js';
import { profileOfText, withRuleText } from '../runtime/library/text-inputs.js';
import type { Lifetime } from '../runtime/lifetime.js';
import type { Text } from '../runtime/options.js';
import type { Inputs, Reloadable } from '../runtime/platform.js';
import type { Settings } from '../runtime/settings.js';
import { wallClock } from '../util/clock.js';
import { Emitter } from '../util/emitter.js';
import { profileTextWithCalendars } from './calendar.js';
import { readText } from './files/read.js';
import { loadHttpSource } from './providers/http-source.js';
import { openProvider } from './providers/open-provider.js';
import { reloadingProvider } from './providers/reloading-provider.js';
import { watchFiles } from './providers/watch-file.js';

const MAX_SWARM_KEY_BYTES = KiB;

/** Reads the files that the options name, and follows their changes. */
export async function openInputs(settings: Settings, lifetime: Lifetime): Promise<Inputs> {
  const { profile, calendar, rules, swarmKey } = settings;
  const profileSources = profile === undefined ? calendar : [profile, ...calendar];
  const profileText = (): Promise<string> => profileTextWithCalendars(profile, calendar, lifetime.onProblem);
  const loadProfile = async (): Promise<Profile> =>
    typeof profile === 'string'
      ? readProfile(await profileText(), profile)
      : profileOfText({ text: await profileText() });
  const hasProfile = profileSources.length > 0;
  return {
    profile: hasProfile ? await follow(profileSources, loadProfile, lifetime) : undefined,
    readProfile: hasProfile ? profileText : undefined,
    rules: await follow(rules, () => loadRules(rules), lifetime),
    providers: await openProviders(settings, lifetime),
    swarmKey: swarmKey && (await readText(swarmKey, MAX_SWARM_KEY_BYTES)),
  };
}

async function loadRules(sources: readonly (string | Text)[]): Promise<RuleSet> {
  let rules = RuleSet.defaults();
  for (const source of sources) {
    rules =
      typeof source === 'string'
        ? rules.with(await readText(source, MAX_RULE_FILE_BYTES), source)
        : withRuleText(rules, source);
  }
  return rules;
}

async function follow<T>(
  sources: readonly (string | Text)[],
  load: () => Promise<T>,
  { defer, onProblem }: Lifetime,
): Promise<Reloadable<T>> {
  const files = sources.filter((source) => typeof source === 'string');
  const events = new Emitter<{ reload: T }>();
  const watched = await watchFiles(files, {
    load,
    onProblem,
    onReload: (value) => events.emit('reload', value),
  });
  defer(watched.close);
  return { latest: watched.latest, onReload: (listener) => events.on('reload', listener) };
}

async function openProviders(
  { provide, sources, ttlMs, scopes }: Settings,
  { defer, onProblem }: Lifetime,
): Promise<Provider[]> {
  const providers: Provider[] = [];
  defer(() => Promise.all(providers.map((provider) => provider.close?.())));
  for (const file of provide)
    providers.push(await openProvider(file, { ttlMs, scheme: scopes, watch: true, onProblem }));
  for (const file of sources) {
    const load = async (): Promise<Provider> => new HttpProvider(await loadHttpSource(file), wallClock);
    providers.push(await reloadingProvider(file, { load, onProblem }));
  }
  return providers;
}
