import type { AgendaSlot, Gap, Interest, PolicyContext } from '../../cache/policy.js';
import { nextMotion } from '../../geo/motion.js';
import { stoppedError } from '../../model/errors.js';
import type { Motion, Point } from '../../model/place.js';
import type { Query } from '../../model/query.js';
import { emptyProfile, type Profile } from '../../profile/model.js';
import type { Assessment, Beliefs } from '../../rules/assessment.js';
import { RuleSet } from '../../rules/rule-set.js';
import { MINUTE_MS } from '../../util/clock.js';
import type { AgentOptions } from '../options.js';
import { agendaOf } from './agenda.js';
import type { Circumstances, History } from './history.js';
import { Interests } from './interests.js';
import { Learner } from './learner.js';
import { LinkSchedule } from './link-schedule.js';
import { activityNamed } from './needs.js';

const NO_PROFILE = emptyProfile('UTC');
const NO_ASSESSMENT: Assessment = {
  activities: [],
  topics: new Map(),
  hold: undefined,
  place: undefined,
  validUntil: 0,
};
const RETRY_MS = 10 * MINUTE_MS;

export interface ContextHooks {
  /** Beliefs that come from cached answers, and how long they hold. */
  observe(profile: Profile, now: number): { readonly beliefs: Beliefs; readonly validUntil: number };
  changed(assessment: Assessment): void;
  failed(error: unknown): void;
}

/** The owner's situation and what the rules make of it. The rules run only when it has changed. */
export class OwnerContext implements PolicyContext {
  capacityBytes: number;
  readonly settings: Readonly<Record<string, number>>;
  readonly interests: Interests;
  readonly link = new LinkSchedule();
  /** The written profile, with what has been learned. */
  profile: Profile;
  assessment = NO_ASSESSMENT;
  agenda: readonly AgendaSlot[] = [];
  /** The one thing that a query checks: from this time on, `refresh` is due. */
  validUntil = -Infinity;
  circumstances: Circumstances = { activities: [], location: undefined, private: false };
  motion: Motion | undefined;
  beliefs: Beliefs = {};
  private givenBeliefs: Beliefs = {};
  private written: Profile;
  private rules: RuleSet;
  private readonly learner: Learner | undefined;
  private isStopped = false;
  private movedAt = 0;
  private changes = 0;
  private running: Promise<void> | undefined;

  constructor(
    private readonly options: AgentOptions,
    history: History,
    private readonly hooks: ContextHooks,
  ) {
    this.capacityBytes = options.cacheBytes;
    this.settings = options.policySettings ?? {};
    this.written = options.profile ?? NO_PROFILE;
    this.profile = this.written;
    this.rules = options.rules ?? RuleSet.defaults();
    this.interests = new Interests(this, history);
    this.learner = options.learn ? new Learner(history) : undefined;
  }

  get zone(): string {
    return this.profile.zone;
  }

  interestIn(query: Query): Interest {
    return this.interests.of(query);
  }

  topicShiftOf(query: Query): number {
    return this.interests.topicShiftOf(query);
  }

  nextGap(origin: string, now: number): Gap | undefined {
    return this.link.nextGap(origin, now);
  }

  setProfile(profile: Profile): void {
    this.written = profile;
    this.learner?.restart();
    this.use(profile);
    this.invalidate();
  }

  setRules(rules: RuleSet): void {
    this.rules = rules;
    this.invalidate();
  }

  setBeliefs(beliefs: Beliefs): void {
    this.givenBeliefs = { ...this.givenBeliefs, ...beliefs };
    this.invalidate();
  }

  moveTo(at: Point, now: number): Motion {
    this.motion = nextMotion(this.motion, at, now - this.movedAt);
    this.movedAt = now;
    this.circumstances = { ...this.circumstances, location: at };
    if (this.profile.places.length > 0) this.invalidate();
    return this.motion;
  }

  /** The circumstances of a query whose caller names its activity. */
  during(activity: string): Circumstances {
    const isPrivate = this.circumstances.private || activityNamed(this.profile, activity)?.private === true;
    return { activities: [activity], location: this.circumstances.location, private: isPrivate };
  }

  /** Whether a request that the owner makes now is private: by what they are doing, or by what it asks for. */
  isPrivateRequest(query: Query, circumstances = this.circumstances): boolean {
    return circumstances.private || this.interests.isPrivate(query);
  }

  /** Whether a fetch that is made ahead of time is private: by the activity that it is for, or by what it asks for. */
  isPrivateWant(query: Query | undefined, activity: string | undefined): boolean {
    if (activity !== undefined && activityNamed(this.profile, activity)?.private) return true;
    return query !== undefined && this.interests.isPrivate(query);
  }

  /** Like `refresh`, but refuses a request that comes after `stop`. */
  ready(): Promise<void> | undefined {
    if (this.isStopped) throw stoppedError();
    return this.refresh();
  }

  stop(): void {
    this.isStopped = true;
    this.invalidate();
  }

  invalidate(): void {
    this.validUntil = -Infinity;
    this.changes++;
  }

  /** Brings the assessment up to date. Returns a promise only if the rules engine has to run. */
  refresh(): Promise<void> | undefined {
    if (this.running) return this.running.then(() => this.refresh());
    const now = this.options.clock.now();
    if (now < this.validUntil) return undefined;
    const learned = this.learner?.update(this.written, now);
    if (learned) this.use(learned);
    const observed = this.hooks.observe(this.profile, now);
    this.beliefs = { ...observed.beliefs, ...this.givenBeliefs };
    const { changes } = this;
    const accept = (assessment: Assessment): void => {
      const validUntil = Math.min(
        assessment.validUntil,
        observed.validUntil,
        this.learner?.dueAt ?? Infinity,
      );
      if (changes === this.changes) this.apply(assessment, validUntil);
    };
    const outcome = this.rules.assess(this.profile, {
      now,
      location: this.motion?.at,
      beliefs: this.beliefs,
    });
    if (!(outcome instanceof Promise)) return void accept(outcome);
    this.running = outcome
      .catch((error: unknown) => {
        this.hooks.failed(error);
        return { ...this.assessment, validUntil: now + RETRY_MS };
      })
      .then((assessment) => {
        this.running = undefined;
        accept(assessment);
      });
    return this.running.then(() => (changes === this.changes ? undefined : this.refresh()));
  }

  private use(profile: Profile): void {
    this.profile = profile;
    this.interests.profileChanged();
  }

  private apply(assessment: Assessment, validUntil: number): void {
    const activities: string[] = [];
    for (const { active, name } of assessment.activities) if (active) activities.push(name);
    const isPrivate = activities.some((name) => activityNamed(this.profile, name)?.private);
    this.assessment = assessment;
    this.validUntil = validUntil;
    this.circumstances = { activities, location: this.motion?.at, private: isPrivate };
    this.interests.assessed(assessment);
    this.agenda = agendaOf(this.profile, assessment, this.interests, this.options.clock.now());
    if (!this.isStopped) this.hooks.changed(assessment);
  }
}
