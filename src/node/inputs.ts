import { KiB } from '../model/limits.js';
import type { Profile } from '../profile/model.js';
import { readProfile } from '../profile/read.js';
import { profileOfText } from '../runtime/library/text-inputs.js';
import type { Lifetime } from '../runtime/lifetime.js';
import type { Text } from '../runtime/options.js';
import type { Inputs, Reloadable } from '../runtime/platform.js';
import type { Settings } from '../runtime/settings.js';
import { Emitter } from '../util/emitter.js';
import { profileTextWithCalendars } from './calendar.js';
import { loadRules } from './files/load.js';
import { readText } from './files/read.js';
import { openProviders } from './open-providers.js';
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
