import type { Agent } from '../../agent/agent.js';
import type { ChosenFile, EventMatch, KeptItem, PackedNeed, PackReport } from '../../agent/pack-report.js';
import { isWebUrl } from '../../formats/page-url.js';
import type { Profile } from '../../profile/model.js';
import { Schedule } from '../../profile/schedule.js';
import { type EditsStatus, editsStatusOf } from '../../runtime/status.js';

const FILES_PER_EVENT = 3;

/** Something that can be opened: a need, a pin or a chosen file. */
export interface Row extends Omit<PackedNeed, 'activity' | 'start' | 'end'> {
  readonly activity?: string;
}

/** One activity in one slot. */
export interface AgendaItem {
  readonly activity: string;
  readonly start: number;
  readonly end: number;
  readonly place: string | undefined;
  readonly private: boolean;
  /** The activity's position in the profile, which gives it the same colour on every page. */
  readonly colour: number;
  readonly needs: readonly PackedNeed[];
  /** The paths among its needs that the owner has added, where the others come from the event's own text. */
  readonly added: readonly string[];
  /** Those of them that come with another device's plan, and can only be removed there. */
  readonly followed: readonly string[];
  readonly match: EventMatch | undefined;
  /** The likeliest of the files that were chosen for it. */
  readonly chosen: readonly Row[];
  readonly turnedDown: readonly string[];
  readonly isUnmatched: boolean;
}

/** Plain JSON data. */
export interface Agenda extends Omit<PackReport, 'needs' | 'kept' | 'chosen' | 'matches' | 'unmatched'> {
  readonly zone: string;
  /** Whether any file is known of, here or on another device. */
  readonly hasFiles: boolean;
  /** Soonest first. */
  readonly items: readonly AgendaItem[];
  /** The first slot after `until`. */
  readonly next: { readonly activity: string; readonly start: number } | undefined;
  readonly kept: readonly Row[];
  /** The likeliest of the general guesses. */
  readonly guessed: readonly Row[];
  readonly edits: EditsStatus;
}

/** Fetches nothing, and is cheap enough to poll. `forMs` is the agent's horizon if left out. */
export async function agendaOf(agent: Agent, forMs?: number, followed?: Profile): Promise<Agenda> {
  const options = { check: true, verify: false, forMs, maxChosen: FILES_PER_EVENT };
  const { needs, kept, chosen, matches, unmatched, ...report } = await agent.pack(options);
  const { profile } = agent;
  const turnedDown = agent.turnedDown();
  const schedule = new Schedule(profile);
  const items = new Map<string, AgendaItem & { needs: PackedNeed[] }>();
  const itemOf = (activity: string, start: number, end: number, place?: string) => {
    const key = `${start} ${end} ${activity}`;
    const colour = profile.activities.findIndex(({ name }) => name === activity);
    const isOwn = (row: Pick<ChosenFile, 'activity' | 'start'>): boolean =>
      row.activity === activity && row.start === start;
    // A file that the event names is among its needs already.
    const isNew = (path: string): boolean => !needs.some((need) => isOwn(need) && need.need === path);
    const match = matches.find(isOwn);
    const item = items.get(key) ?? {
      activity,
      start,
      end,
      place,
      private: profile.activities[colour]?.private ?? false,
      colour,
      needs: [],
      added: profile.activities[colour]?.files ?? [],
      followed: followed?.activities.find(({ name }) => name === activity)?.files ?? [],
      match: match && { ...match, paths: match.paths.filter(isNew) },
      chosen: chosen.filter((file) => isOwn(file) && isNew(file.path)).map(chosenRow),
      turnedDown: turnedDown.filter((each) => each.activity === activity).map(({ path }) => path),
      isUnmatched: unmatched.some(isOwn),
    };
    items.set(key, item);
    return item;
  };
  for (const { activities, start, end, place } of schedule.between(report.from, report.until)) {
    for (const activity of activities) itemOf(activity, start, end, place?.name);
  }
  for (const need of needs) itemOf(need.activity, need.start, need.end).needs.push(need);
  const [next] = schedule.series
    .flatMap((series) => series.startingFrom(report.until) ?? [])
    .sort((a, b) => a.start - b.start);
  return {
    ...report,
    zone: profile.zone,
    hasFiles: !agent.files.catalogue()[Symbol.iterator]().next().done,
    items: [...items.values()].sort((a, b) => a.start - b.start),
    next: next && { activity: next.activities.join(', '), start: next.start },
    kept: kept.map(keptRow),
    guessed: chosen.filter(({ activity }) => activity === null).map(chosenRow),
    edits: editsStatusOf(agent.files.edits()),
  };
}

/** A reason stands once, with the first of the files that share it. */
function chosenRow(file: ChosenFile, index: number, all: readonly ChosenFile[]): Row {
  const { path, held, sizeBytes } = file;
  const reason = file.reason === all[index - 1]?.reason ? '' : file.reason;
  return { kind: 'file', need: path, state: held ? 'ready' : 'missing', sizeBytes, reason };
}

function keptRow({ path, ...holding }: KeptItem): Row {
  return { kind: isWebUrl(path) ? 'page' : 'file', need: path, ...holding };
}
