import { InputError } from '../../model/errors.js';
import { DAY_MS } from '../../util/clock.js';
import type { ContactChange, Period, Workload } from '../simulator/workload.js';
import type { Contacts } from './contacts.js';
import { compareIds } from './trace.js';

const DEFAULT_PROVIDERS = 3;

/** Which person in the contacts carries which device. */
export interface Carriers {
  readonly changes: Contacts['changes'];
  /** Each of these carries a copy of every provider. */
  readonly providers: readonly string[];
  /** By the agent's name. An agent that nobody carries is never in reach. */
  readonly agents: ReadonlyMap<string, string>;
  readonly byName: boolean;
}

/** The people who carry the providers: those named, or a number of those who meet the most others. */
function providersAmong(
  people: readonly string[],
  wanted: number | readonly string[] | undefined,
): readonly string[] {
  if (typeof wanted !== 'object')
    return people.slice(0, wanted ?? Math.min(DEFAULT_PROVIDERS, Math.ceil(people.length / 4)));
  const stranger = wanted.find((id) => !people.includes(id));
  if (stranger === undefined) return wanted;
  throw new InputError(
    `the contacts have nobody called "${stranger}"; they have ${people.slice(0, 8).join(', ')} and others`,
  );
}

/**
 * Agents go to the people of their own name if most of them have one, and whoever is left over provides.
 * Otherwise they go, in order, to those who do not provide.
 */
export function assignCarriers(
  { people, changes }: Contacts,
  agents: readonly string[],
  wanted: number | readonly string[] | undefined,
): Carriers {
  const everybody = new Set(people);
  const names = new Set(agents);
  const namesakes = agents.filter((name) => everybody.has(name));
  if (namesakes.length * 2 >= agents.length) {
    const others = people.filter((id) => !names.has(id));
    const providers = providersAmong(
      typeof wanted === 'object' || others.length === 0 ? people : others,
      wanted,
    );
    return { changes, providers, agents: new Map(namesakes.map((name) => [name, name])), byName: true };
  }
  const providers = providersAmong(people, wanted);
  const free = people.filter((id) => !providers.includes(id)).sort(compareIds);
  if (free.length === 0)
    throw new InputError('everybody in the contacts would be a provider; lower --providers');
  const pairs = free.slice(0, agents.length).map((id, index) => [agents[index] as string, id] as const);
  return { changes, providers, agents: new Map(pairs), byName: false };
}

export function withContacts(workload: Workload, { changes, providers, agents }: Carriers): Workload {
  return {
    ...workload,
    providers: providers.flatMap((carrier) =>
      workload.providers.map((config) => ({ ...config, name: `${config.name}@${carrier}`, carrier })),
    ),
    agents: workload.agents.map((config) => ({ ...config, carrier: agents.get(config.name) })),
    contacts: { [Symbol.iterator]: () => aligned(changes, workload) },
  };
}

/** Contacts that share the workload's clock stay as they are. Others start with it, and repeat after whole days. */
function* aligned(changes: readonly ContactChange[], { start, end }: Period): Generator<ContactChange> {
  const first = changes[0]?.at ?? 0;
  const last = changes.at(-1)?.at ?? 0;
  if (first <= end && last >= start) return yield* changes;
  // A small first time counts from the start of the study; a large one is a date.
  const origin = first < DAY_MS ? 0 : first;
  const periodMs = Math.max(1, Math.ceil((last - origin) / DAY_MS)) * DAY_MS;
  for (let shift = start - origin; shift + origin <= end; shift += periodMs) {
    for (const change of changes) yield { ...change, at: change.at + shift };
  }
}
