import { isAbsolute } from 'node:path';
import { InputError } from '../model/errors.js';
import { KiB } from '../model/limits.js';
import { isCalendarAddress } from '../profile/calendar/address.js';
import type { Lifetime } from '../runtime/lifetime.js';
import type { CheckedChange } from '../runtime/live-settings.js';
import type { Inputs } from '../runtime/platform.js';
import type { Settings } from '../runtime/settings.js';
import { FollowedProfile } from './calendars/followed-profile.js';
import { loadRules } from './files/load.js';
import { readText } from './files/read.js';
import { ProvidedContent } from './folders/open-content.js';
import { GatewaySetting, openHttpSources } from './open-providers.js';
import type { PreparedChange } from './prepared-change.js';
import { followFiles } from './providers/follow-files.js';
import { readSavedSettings, type SavedSettings, saveSettings } from './saved-settings.js';

const MAX_SWARM_KEY_BYTES = KiB;

interface Changeable {
  readonly data: string | undefined;
  readonly profile: FollowedProfile;
  readonly content: ProvidedContent;
  readonly gateway: GatewaySetting;
}

/**
 * Reads the files and calendars that the options name, and follows their changes. `saved` has the settings that no
 * option overrides. A mistake in an option stops the node from starting, but a saved path may have gone since.
 */
export async function openInputs(
  settings: Settings,
  saved: SavedSettings,
  lifetime: Lifetime,
): Promise<Inputs> {
  const { data, swarmKey } = settings;
  const profile = await FollowedProfile.open(settings, saved.calendars, lifetime);
  const rules = await followFiles(
    'rules',
    () => settings.rules,
    () => loadRules(settings.rules),
    lifetime,
  );
  const content = await ProvidedContent.open(settings, saved, lifetime);
  const gateway = await GatewaySetting.open(saved.gateway ?? settings.gateway, settings.ttlMs, lifetime);
  const sources = await openHttpSources(settings.sources, lifetime);
  return {
    profile: profile.followed,
    readProfile: () => profile.read(),
    hasProfile: () => profile.exists,
    calendarsCheckedAt: () => profile.checkedAt,
    rules,
    providers: sources.providers,
    provides: () => [...content.provides(), ...sources.provides, ...gateway.provides()],
    swarmKey: swarmKey && (await readText(swarmKey, MAX_SWARM_KEY_BYTES)),
    startContent: (exchange) => ({
      ...content.files,
      exchange,
      provided: async (id) => (await content.readBlock(id)) ?? gateway.readBlock(id),
    }),
    attach(agent) {
      for (const input of [profile, rules, content, gateway]) input.attach(agent);
    },
    settings: {
      current: () => ({
        provide: content.provide,
        calendars: profile.calendars,
        gateway: gateway.origins,
        folder: content.folder,
      }),
      change: (change) => changeInputs({ data, profile, content, gateway }, change),
    },
  };
}

/** Everything that can be refused comes before anything is put in force. */
async function changeInputs(
  { data, profile, content, gateway }: Changeable,
  change: CheckedChange,
): Promise<void> {
  checkAbsolute(change);
  const before = data === undefined ? {} : await readSavedSettings(data);
  const prepared: PreparedChange[] = [];
  let isSaved = false;
  try {
    if (change.gateway) prepared.push(await gateway.prepare(change.gateway));
    if (change.calendars) prepared.push(await profile.prepare(change.calendars));
    const files = await content.prepare(change);
    prepared.push(files);
    const given = Object.entries({ ...change, provide: change.provide && files.provide });
    const after = { ...before, ...Object.fromEntries(given.filter(([, value]) => value !== undefined)) };
    await files.moveFolder(async () => {
      if (data !== undefined) await saveSettings(data, after);
      isSaved = true;
    });
  } catch (error) {
    for (const each of prepared) await each.discard();
    if (isSaved && data !== undefined) await saveSettings(data, before);
    throw error;
  }
  for (const each of prepared) await each.commit();
}

/** Whoever sends a change does not know where the node was started, and its next start may be elsewhere. */
function checkAbsolute({ provide = [], calendars = [], folder }: CheckedChange): void {
  const path = [...provide.map((each) => each.path), folder].find((each) => each && !isAbsolute(each));
  if (path) throw new InputError('give the whole path, from the top of the disk', { file: path });
  // What is no path may be a misspelt address, which is a secret.
  if (calendars.some((each) => !isCalendarAddress(each) && !isAbsolute(each)))
    throw new InputError(
      "a calendar's address starts with https:// or webcal://, and a file needs its whole path",
    );
}
