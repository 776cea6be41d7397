import { basename, resolve } from 'node:path';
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
import { openContent } from './content/open-content.js';
import { readText } from './files/read.js';
import { loadHttpSource } from './providers/http-source.js';
import { reloadingProvider } from './providers/reloading-provider.js';
import { watchFiles } from './providers/watch-file.js';

const MAX_SWARM_KEY_BYTES = KiB;

/** Reads the files that the options name, and follows their changes. */
export async function openInputs(settings: Settings, lifetime: Lifetime): Promise<Inputs> {
  const { rules, swarmKey } = settings;
  return {
    ...(await openProfile(settings, lifetime)),
    rules: await follow(rules, () => loadRules(rules), lifetime),
    ...(await openProviders(settings, lifetime)),
    swarmKey: swarmKey && (await readText(swarmKey, MAX_SWARM_KEY_BYTES)),
  };
}

async function openProfile(
  { profile, calendar }: Settings,
  lifetime: Lifetime,
): Promise<Pick<Inputs, 'profile' | 'readProfile'>> {
  const sources = profile === undefined ? calendar : [profile, ...calendar];
  if (sources.length === 0) return {};
  const readWhole = (): Promise<string> => profileTextWithCalendars(profile, calendar, lifetime.onProblem);
  const load = async (): Promise<Profile> => {
    const text = await readWhole();
    return typeof profile === 'string' ? readProfile(text, profile) : profileOfText({ text });
  };
  return { profile: await follow(sources, load, lifetime), readProfile: readWhole };
}

async function openProviders(
  settings: Settings,
  lifetime: Lifetime,
): Promise<Pick<Inputs, 'providers' | 'provides' | 'startContent'>> {
  const { data, provide, sources, ttlMs, scopes, profile, calendar, rules, swarmKey } = settings;
  const content = await openContent({
    data,
    provide,
    ttlMs,
    scheme: scopes,
    public: settings.public,
    // The node's own files hold keys and its owner's day, so they are left out of a folder that they lie in.
    exclude: [data, profile, swarmKey, ...calendar, ...rules, ...sources].filter(
      (each) => typeof each === 'string',
    ),
    clock: wallClock,
    onProblem: lifetime.onProblem,
  });
  lifetime.defer(content.close);
  return {
    providers: [...content.providers, ...(await openHttpSources(sources, lifetime))],
    provides: () => [
      ...content.provides().map((item) => ({ ...item, path: item.path ?? basename(item.source) })),
      ...sources.map(
        (file) =>
          ({ path: basename(file), source: resolve(file), kind: 'http', audience: 'public' }) as const,
      ),
    ],
    startContent(exchange, storage) {
      // It saves its hashes as it closes, so it must close again ahead of the store.
      lifetime.defer(content.close);
      return content.start(exchange, storage?.store);
    },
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

async function openHttpSources(
  files: readonly string[],
  { defer, onProblem }: Lifetime,
): Promise<Provider[]> {
  const providers: Provider[] = [];
  defer(() => Promise.all(providers.map((provider) => provider.close?.())));
  for (const file of files) {
    const load = async (): Promise<Provider> => new HttpProvider(await loadHttpSource(file), wallClock);
    providers.push(await reloadingProvider(file, { load, onProblem }));
  }
  return providers;
}
