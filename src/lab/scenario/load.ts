import { existsSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { DateTime } from 'luxon';
import { parseTime } from '../../formats/time-text.js';
import { InputError, LimitError } from '../../model/errors.js';
import type { Provider } from '../../model/provider.js';
import { loadProfile, loadRules } from '../../node/files/load.js';
import { packagePath } from '../../node/paths.js';
import { openProvider } from '../../node/providers/open-provider.js';
import type { Profile } from '../../profile/model.js';
import { RuleSet } from '../../rules/rule-set.js';
import { DAY_MS } from '../../util/clock.js';
import { type CacheSize, type CompareOptions, SCENARIO_LIMITS } from '../compare/options.js';
import { Catalogue } from './catalogue.js';
import { readDocument, type ScenarioDocument } from './document.js';
import { type PeerFields, type ScenarioFile, scenarioSchema } from './schema.js';
import type { ValuePath } from './schema-errors.js';

export const DEFAULT_SCENARIO = 'town';

export type Overrides = Pick<CompareOptions, 'agents' | 'days' | 'ttlMs' | 'offline' | 'share' | 'zone'>;

/** A kind of person: a profile, a link and a rate of requests. Many agents may be of one type. */
export interface AgentType
  extends PeerFields,
    Pick<ScenarioFile['agents'][number], 'requests' | 'routine' | 'skew'> {
  readonly profile: Profile;
  readonly profileFile: string;
}

export interface Scenario {
  readonly name: string;
  readonly description: string;
  readonly zone: string;
  readonly start: number;
  readonly end: number;
  readonly days: number;
  readonly repeat: boolean;
  readonly share: boolean;
  readonly cacheBytes: number;
  readonly sizes: readonly CacheSize[] | undefined;
  readonly rules: RuleSet;
  readonly catalogue: Catalogue;
  readonly providers: readonly (PeerFields & { readonly name: string; readonly provider: Provider })[];
  readonly agents: readonly { readonly name: string; readonly type: AgentType }[];
}

/** Reads and checks a scenario and every file that it names. */
export async function loadScenario(
  source: string | ScenarioDocument,
  overrides: Overrides = {},
): Promise<Scenario> {
  const document: ScenarioDocument = typeof source === 'string' ? await readDocument(source) : source;
  if (document.has('experiment'))
    document.refuse(['experiment'], 'an experiment runs only in "daypack compare"');
  const file = document.check(scenarioSchema);
  const locate = (path: ValuePath, given: string, bundled = ''): string =>
    [
      document.resolve(given),
      ...(bundled && /^[\w-]+$/.test(given) ? [packagePath(`${bundled}/${given}.ttl`)] : []),
    ].find((each) => extname(each) !== '' && existsSync(each)) ??
    document.refuse(path, `there is no file "${given}"; paths start from the scenario's own folder`);

  const providers: Scenario['providers'][number][] = [];
  for (const [index, { file: data, name = stem(data), ttl, ...fields }] of file.providers.entries()) {
    const provider = await openProvider(locate(['providers', index, 'file'], data, 'scenarios/data'), {
      ttlMs: overrides.ttlMs ?? ttl,
      watch: false,
    });
    providers.push({ ...fields, name, provider });
  }
  const catalogue = await Catalogue.of(providers.map(({ provider }) => provider));
  if (catalogue.items.length === 0)
    document.refuse(['providers'], 'the providers hold nothing to ask for; give a file with triples');

  const profiles = new Map<string, Profile>();
  const groups: Group[] = [];
  let zone = overrides.zone ?? file.zone;
  for (const [index, { profile: given, name = stem(given), count, ...fields }] of file.agents.entries()) {
    const profileFile = locate(['agents', index, 'profile'], given, 'profiles');
    const written = profiles.get(given) ?? (await loadProfile(profileFile));
    zone ??= written.zone;
    const profile = (overrides.zone ?? file.zone) && written.zone !== zone ? { ...written, zone } : written;
    profiles.set(given, profile);
    groups.push({
      name,
      count,
      type: { ...fields, profile, profileFile, offline: overrides.offline ?? fields.offline },
    });
  }

  const days = overrides.days ?? file.days;
  const agents = agentsOf(groups, overrides.agents);
  const requests = agents.reduce((sum, { type }) => sum + type.requests, 0) * Math.ceil(days);
  if (requests > SCENARIO_LIMITS.requests) {
    throw new LimitError(
      `its ${requests} requests are over the limit of ${SCENARIO_LIMITS.requests}; use fewer agents or days`,
      document,
    );
  }
  const start = DateTime.fromMillis(startOf(document, file.start, zone as string), { zone });
  const named = new UniqueNames();
  return {
    name: file.name ?? document.name,
    description: file.description.trim(),
    zone: zone as string,
    start: start.toMillis(),
    end: start.plus({ days: Math.floor(days) }).toMillis() + Math.round((days % 1) * DAY_MS),
    days,
    repeat: file.repeat,
    share: overrides.share ?? file.share,
    cacheBytes: file.cache,
    sizes: file.sizes,
    rules:
      file.rules.length > 0
        ? await loadRules(file.rules.map((each, index) => locate(['rules', index], each)))
        : RuleSet.defaults(),
    catalogue,
    providers: providers.map((each) => named.unique(each)),
    agents: agents.map((each) => named.unique(each)),
  };
}

interface Group {
  readonly name: string;
  readonly count: number;
  readonly type: AgentType;
}

/** One of each group in turn, so that a different number of agents keeps the mix. */
function agentsOf(groups: readonly Group[], wanted: number | undefined): Scenario['agents'] {
  const written = groups.reduce((sum, { count }) => sum + count, 0);
  if (Math.max(written, wanted ?? 0) > SCENARIO_LIMITS.agents) {
    throw new LimitError(`a scenario may have at most ${SCENARIO_LIMITS.agents} agents`);
  }
  const turns = groups
    .flatMap((group) =>
      Array.from({ length: group.count }, (_, index) => ({ group, turn: index / group.count })),
    )
    .sort((a, b) => a.turn - b.turn);
  return Array.from({ length: wanted ?? written }, (_, index) => {
    const { name, type } = (turns[index % written] as { group: Group }).group;
    return { name, type };
  });
}

/** Numbers the second and later peers of one name. */
class UniqueNames {
  private readonly counts = new Map<string, number>();

  unique<T extends { readonly name: string }>(peer: T): T {
    const count = (this.counts.get(peer.name) ?? 0) + 1;
    this.counts.set(peer.name, count);
    return count === 1 ? peer : this.unique({ ...peer, name: `${peer.name}-${count}` });
  }
}

function stem(path: string): string {
  return basename(path, extname(path));
}

function startOf(document: ScenarioDocument, text: string, zone: string): number {
  try {
    return parseTime(text, zone);
  } catch (error) {
    if (error instanceof InputError) document.refuse(['start'], error.problem);
    throw error;
  }
}
