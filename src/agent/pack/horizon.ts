import type { Entry } from '../../cache/entry.js';
import { DaypackError, InputError, LimitError } from '../../model/errors.js';
import type { Profile } from '../../profile/model.js';
import type { Records } from '../../store/store.js';
import { Alarm } from '../../util/alarm.js';
import { type Cancel, DAY_MS, HOUR_MS, SECOND_MS } from '../../util/clock.js';
import type { AgentCore } from '../core.js';
import type { AgentPart } from '../part.js';
import type { Intention } from '../reports.js';
import { declaredSchedule, needsBetween, type SlotNeed } from './needs.js';
import { checkedOptions } from './options.js';
import { Packer, type RoundOptions } from './packer.js';
import { QueryNeeds } from './query-needs.js';
import { intentionsOf, packReportOf } from './reports.js';
import { RoundQueue } from './round-queue.js';
import type { NeedKind, PackOptions, PackReport } from './types.js';
import { Watches } from './watches.js';

export const DEFAULT_HORIZON_MS = DAY_MS;
export const MAX_HORIZON_MS = 366 * DAY_MS;
/** Changes come in bursts, such as the peers that are found on joining a network. */
const SETTLE_MS = SECOND_MS / 4;
const PACKED_UNTIL = 'until';

/** Keeps the declared needs of the coming hours packed: in the background, and at once when the owner asks. */
export class Horizon implements AgentPart {
  private readonly kinds: NeedKind[];
  private readonly packer: Packer;
  private readonly watches: Watches;
  private readonly alarm: Alarm;
  private readonly records: Records;
  /** What the owner had packed is kept until then, even if that is past the horizon. */
  private packedUntil = -Infinity;
  private readonly rounds = new RoundQueue();
  private isStarted = false;
  private isWantedAgain = false;
  private hold: string | undefined;
  private profile: Profile | undefined;

  constructor(private readonly core: AgentCore) {
    this.kinds = [new QueryNeeds(core)];
    this.packer = new Packer(core);
    this.records = core.records('pack');
    this.alarm = new Alarm(core.clock, () => void this.packInBackground());
    this.watches = new Watches((id) => {
      this.packer.attempts.markChanged(id);
      this.nudge();
    }, core.failed);
  }

  addKind(kind: NeedKind): Cancel {
    this.kinds.push(kind);
    this.nudge();
    return () => {
      if (this.kinds.includes(kind)) this.kinds.splice(this.kinds.indexOf(kind), 1);
      this.nudge();
    };
  }

  async pack(options: PackOptions = {}): Promise<PackReport> {
    const { core } = this;
    const { forMs, check, verify = true, signal, onProgress } = checkedOptions(options);
    const spanMs = forMs ?? (core.options.horizonMs || DEFAULT_HORIZON_MS);
    if (typeof spanMs !== 'number') throw new InputError('forMs is a number of milliseconds');
    if (!(spanMs > 0)) throw new InputError('the time to pack for must be more than 0, such as 24h');
    if (spanMs > MAX_HORIZON_MS)
      throw new LimitError(`the time to pack for is over the limit of ${MAX_HORIZON_MS / DAY_MS} days`);
    await core.ready();
    signal?.throwIfAborted();
    const from = core.clock.now();
    const until = from + spanMs;
    if (!check) {
      // A span with too many needs is refused before it is remembered.
      await needsBetween(core.context, this.kinds, from, until);
      this.packedUntil = Math.max(this.packedUntil, until);
      this.records.put(PACKED_UNTIL, this.packedUntil);
      this.rounds.interruptBackground();
      const round = (own: AbortSignal): Promise<void> =>
        this.round({ explicit: true, signal: own, onProgress }, until);
      await this.rounds.run('explicit', round, signal).finally(() => this.nudge());
    }
    // A round may have found more, such as the files that a calendar event mentions.
    const needs = await needsBetween(core.context, this.kinds, from, until);
    return packReportOf(await this.packer.assess(needs, verify), from, until);
  }

  async intentions(): Promise<Intention[]> {
    if (!this.isActive || !this.fetchesUnasked) return [];
    return intentionsOf(await this.packer.assess(await this.needs(), false));
  }

  start(): void {
    const stored = this.records.load().get(PACKED_UNTIL);
    if (typeof stored === 'number') this.packedUntil = stored;
    this.isStarted = true;
    this.nudge(0);
  }

  async stop(): Promise<void> {
    this.alarm.stop();
    this.watches.follow([]);
    await this.rounds.stop(new DaypackError('the agent has stopped', { code: 'STOPPED' }));
  }

  reachChanged(): void {
    this.packer.attempts.reachChanged(this.core.clock.now());
    this.nudge();
  }

  providedChanged(): void {
    this.reachChanged();
  }

  situationChanged(): void {
    this.nudge();
    // A download may run for hours, so a round cannot be left to notice a change by itself.
    if (this.rounds.isBusy) void this.core.context.refresh();
  }

  contextChanged(): void {
    const { assessment, profile } = this.core.context;
    if (assessment.hold === this.hold && profile === this.profile) return;
    this.hold = assessment.hold;
    this.profile = profile;
    this.rounds.interruptBackground();
    this.nudge();
  }

  clockSetBack(): void {
    this.packer.attempts.keepOnly(new Set());
  }

  departed(entry: Entry): void {
    if (!entry.pinned || this.rounds.isBusy) return;
    this.packer.attempts.reachChanged(this.core.clock.now());
    this.nudge();
  }

  private get isActive(): boolean {
    const { options, clock, cache } = this.core;
    return Boolean(options.horizonMs) || this.packedUntil > clock.now() || cache.pinnedBytes > 0;
  }

  private get fetchesUnasked(): boolean {
    const { prefetch = true } = this.core.options;
    return prefetch === true || (prefetch !== false && prefetch.includes('needs'));
  }

  private get horizonMs(): number {
    return this.fetchesUnasked ? (this.core.options.horizonMs ?? 0) : 0;
  }

  private needs(): Promise<SlotNeed[]> {
    const now = this.core.clock.now();
    const until = Math.max(now + this.horizonMs, this.packedUntil);
    return until > now ? needsBetween(this.core.context, this.kinds, now, until) : Promise.resolve([]);
  }

  private nudge(delayMs = SETTLE_MS): void {
    if (this.isStarted && this.isActive) this.alarm.setBy(this.core.clock.now() + delayMs);
  }

  private async packInBackground(): Promise<void> {
    this.isWantedAgain = this.rounds.isBusy;
    if (this.isWantedAgain) return;
    await this.rounds.run('background', async (signal) => {
      try {
        await this.round({ explicit: false, signal });
      } catch (error) {
        if (!signal.aborted) this.core.failed(error);
        this.nudge(signal.aborted ? SETTLE_MS : HOUR_MS);
      }
    });
    if (this.isWantedAgain) this.nudge();
  }

  /** Fetches for the slots that start before `until`. Those that start later keep what they have. */
  private async round(options: RoundOptions, until = Infinity): Promise<void> {
    const { context, clock } = this.core;
    await context.refresh();
    options.signal.throwIfAborted();
    const startedAt = clock.now();
    const needs = await this.needs();
    this.packer.attempts.keepOnly(new Set(needs.map(({ id }) => id)));
    await this.packer.pin(needs);
    const due = options.explicit || this.fetchesUnasked ? needs.filter(({ slot }) => slot.start < until) : [];
    const againAt = await this.packer.fetch(due, options);
    const held = await this.packer.pin(needs);
    options.signal.throwIfAborted();
    this.watches.follow(this.fetchesUnasked && context.assessment.hold === undefined ? held : []);
    const edgeAt = Math.min(againAt, this.nextEdge(needs, startedAt));
    this.alarm.setBy(Math.max(edgeAt, clock.now() + SETTLE_MS));
  }

  /** When a slot next ends and frees its room, or comes within the horizon, or a hold may end. */
  private nextEdge(needs: readonly SlotNeed[], from: number): number {
    const { horizonMs } = this;
    const { profile, assessment, validUntil } = this.core.context;
    let edgeAt = assessment.hold === undefined ? Infinity : validUntil;
    for (const { slot } of needs) edgeAt = Math.min(edgeAt, slot.end);
    for (const series of horizonMs > 0 ? declaredSchedule(profile).series : [])
      edgeAt = Math.min(edgeAt, (series.startingFrom(from + horizonMs)?.start ?? Infinity) - horizonMs + 1);
    return edgeAt;
  }
}
