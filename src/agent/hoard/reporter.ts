import type { SemanticCache } from '../../cache/semantic-cache.js';
import { isWithin } from '../../files/content/paths.js';
import type { Files } from '../../files/types.js';
import { formatBytes } from '../../formats/units.js';
import { counted, listOf } from '../../util/text.js';
import type { OwnerContext } from '../context/owner-context.js';
import type { AgentOptions } from '../options.js';
import type { ChosenFile, KeptItem, PackedNeed, PackReport, Verdict } from '../pack-report.js';
import type { Attempts } from './attempts.js';
import { editWarnings } from './edit-warnings.js';
import type { FileSet } from './files/file-set.js';
import type { EventFiles, Listing } from './files/selector.js';
import type { Assessed } from './needs/assess.js';
import { assess, holdingsOf } from './needs/assess.js';
import type { Engagement } from './needs/declared.js';
import type { Need } from './needs/item.js';
import { Room, roomIn } from './needs/room.js';
import { verdictOf } from './needs/verdict.js';

/** Says whether the owner is ready, from what is held and what was tried. It fetches nothing. */
export class Reporter {
  /** What others have found wrong, by a key of theirs. */
  readonly warnings = new Map<string, string>();
  /** When each source other than a device, such as a calendar, was last checked. */
  readonly checkedAt = new Map<string, number>();

  constructor(
    private readonly options: Pick<AgentOptions, 'clock' | 'store' | 'suggest'>,
    private readonly context: OwnerContext,
    private readonly cache: SemanticCache,
    private readonly files: Files,
    private readonly attempts: Attempts,
  ) {}

  async assess(needs: readonly Need[], verify: boolean): Promise<Assessed[]> {
    const { clock, store } = this.options;
    if (verify) await store?.flush();
    return assess(needs, await holdingsOf(needs, verify), {
      capacityBytes: roomIn(this.cache),
      editBytes: this.cache.reservedBytes,
      attempts: this.attempts,
      hold: this.context.assessment.hold,
      storeFailure: store?.failure,
      zone: this.context.zone,
      now: clock.now(),
    });
  }

  /** The listing may reach past `until`. */
  async report(
    { needs, selection }: Listing,
    from: number,
    until: number,
    verify: boolean,
    maxChosen: number,
  ): Promise<PackReport> {
    const assessed = await this.assess(
      needs.filter(({ slot }) => slot.start < until),
      verify,
    );
    const events = selection?.events.filter(({ engagement }) => engagement.slot.start < until) ?? [];
    const served = new Set(assessed.map(({ need }) => `${need.slot.start} ${need.reason.activity}`));
    const unmatched = events
      .filter(({ matches, leftOut }) => matches.length === 0 || leftOut.fileCount > 0)
      .map(({ engagement }) => whenOf(engagement))
      .filter(({ activity, start }) => !served.has(`${start} ${activity}`));
    const paths = [
      ...assessed.flatMap(({ need }) => need.item.path ?? []),
      ...events.flatMap(({ samples }) => samples),
    ];
    const verdict = verdictOf({
      needs: assessed
        .filter(({ need }) => !isRepeat(need, events))
        .map(({ need, state, reason }) => ({ label: labelOf(need), state, reason })),
      sizeBytes: sizeOf(assessed, events),
      unmatched: unmatched.map(({ activity }) => activity),
      warnings: [
        ...this.warnings.values(),
        ...editWarnings(this.files.edits()),
        ...assessed.flatMap(({ holding }) => holding.warnings ?? []),
        ...events.filter(({ leftOut }) => leftOut.fileCount > 0).map(leftOutText),
        ...events.filter(({ unknown }) => unknown.length > 0).map(unknownText),
        // An event may point at nothing only because this node has not seen its files.
        ...(unmatched.length > 0 && this.options.suggest ? this.files.doubts() : []),
      ],
      sources: [
        ...this.devicesOf([...new Set(paths)]),
        ...Array.from(this.checkedAt, ([name, checkedAt]) => ({ name, state: 'live', checkedAt })),
      ],
      spanMs: until - from,
      now: this.options.clock.now(),
    });
    const declared = assessed
      .filter(({ need }) => need.claim !== 'kept' && need.kind !== 'chosen')
      .map(packedNeedOf);
    return {
      ...verdict,
      from,
      until,
      needs: declared.sort((a, b) => Math.max(from, a.start) - Math.max(from, b.start)),
      kept: assessed.filter(({ need }) => need.claim === 'kept').map(keptItemOf),
      chosen: [
        ...events.flatMap(({ set, engagement }) => rowsOf(set, whenOf(engagement), maxChosen)),
        ...(selection ? rowsOf(selection.guesses, { activity: null, start: null }, maxChosen) : []),
      ],
      matches: events
        .filter(({ matches }) => matches.length > 0)
        .map(({ engagement, matches, set, leftOut }) => ({
          ...whenOf(engagement),
          paths: matches,
          ...set.totals(),
          leftOut,
        })),
      guesses: selection?.guesses.totals() ?? { fileCount: 0, heldCount: 0, sizeBytes: 0 },
      unmatched,
    };
  }

  /** Each was last checked when it last looked on its disk at all that is wanted from it. */
  private devicesOf(paths: readonly string[]): Verdict['sources'] {
    return this.files.sources().map(({ name, state, roots, checkedAt }) => {
      const own = paths.filter((path) => roots.some((root) => isWithin(path, root)));
      const times = own.flatMap((path) => this.files.survey(path).checkedAt ?? []);
      return { name, state, checkedAt: times.length > 0 ? Math.min(...times) : checkedAt };
    });
  }
}

function whenOf({ activity, slot }: Engagement): { activity: string; start: number } {
  return { activity: activity.name, start: slot.start };
}

function labelOf({ item, reason: { activity } }: Need): string {
  return activity === undefined ? `${item.name}, which is pinned` : `${item.name} for "${activity}"`;
}

/** Whether it is an event's chosen files, and the event spells out all of them, which are thus needs already. */
function isRepeat({ item }: Need, events: readonly EventFiles[]): boolean {
  const event = events.find(({ set }) => set.members === item.files);
  return event !== undefined && event.matches.length === event.named.length;
}

/** What several needs share is counted once. Only a file that two events match without naming it is counted twice. */
function sizeOf(assessed: readonly Assessed[], events: readonly EventFiles[]): number {
  const room = new Room(Infinity);
  const sizes = new Map(assessed.map(({ need, sizeBytes }) => [need.item.path, sizeBytes]));
  for (const { need, sizeBytes } of assessed) {
    const named = events.find(({ set }) => set.members === need.item.files)?.named ?? [];
    const namedBytes = named.reduce((sum, path) => sum + (sizes.get(path) ?? 0), 0);
    room.take(need, { held: 'whole', weightBytes: (sizeBytes ?? 0) - namedBytes });
  }
  return room.takenBytes;
}

function leftOutText({ engagement, leftOut: { fileCount, sizeBytes } }: EventFiles): string {
  const what = `${counted(fileCount, 'file')} (${formatBytes(sizeBytes)}) that "${engagement.activity.name}" points at`;
  return `there is no room for ${what}, so the least likely were left out; raise the cache size, or free something`;
}

function unknownText({ engagement, unknown }: EventFiles): string {
  return `"${engagement.activity.name}" names ${listOf(unknown)}, which no known device provides`;
}

function rowsOf(set: FileSet, event: Pick<ChosenFile, 'activity' | 'start'>, limit: number): ChosenFile[] {
  const rows: ChosenFile[] = [];
  for (const [path, { sizeBytes, reason }] of set.members) {
    if (rows.length >= limit) break;
    rows.push({ path, sizeBytes, held: !set.lacking.has(path), ...event, reason });
  }
  return rows;
}

export function keptItemOf({ need, state, sizeBytes, reason }: Assessed): KeptItem {
  return { path: need.item.name, sizeBytes, state, reason };
}

function packedNeedOf({
  need: {
    reason: { activity = '' },
    slot,
    kind,
    item,
  },
  state,
  sizeBytes,
  reason,
}: Assessed): PackedNeed {
  const { start, end } = slot;
  return {
    activity,
    start,
    end,
    kind,
    need: item.name,
    ...(item.input && { query: item.input }),
    state,
    sizeBytes,
    reason,
  };
}
