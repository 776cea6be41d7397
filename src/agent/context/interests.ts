import { patternContains } from '../../cache/containment.js';
import type { Interest } from '../../cache/policy.js';
import type { Query } from '../../model/query.js';
import { namesOfQuery } from '../../model/topics.js';
import type { Activity, Profile } from '../../profile/model.js';
import { type ActivityAssessment, type Assessment, shifted } from '../../rules/assessment.js';
import { BoundedMap } from '../../util/bounded-map.js';
import type { Explanation } from '../reports.js';
import type { History } from './history.js';
import { activityNamed, patternOf } from './needs.js';
import { QueryUsage } from './query-usage.js';

const MAX_REMEMBERED = 4096;

interface Source {
  readonly profile: Profile;
  readonly assessment: Assessment;
}

type Role = 'need' | 'topic';

interface Declared {
  /** The activities that name the query, as a need or by one of their topics. */
  readonly roles: ReadonlyMap<string, Role>;
  /** Its topics that some rule speaks of. */
  readonly topics: readonly string[];
}

/** The queries that belong to one set of activities and rule topics. */
class SharedInterest implements Interest {
  private assessed: Assessment | undefined;
  private best: ActivityAssessment | undefined;
  private shifts: { readonly add: number; readonly rule: string }[] = [];
  private value = 1;
  private topic: { readonly utility: number; readonly rule: string } | undefined;

  constructor(
    readonly activities: ReadonlySet<string>,
    private readonly topics: readonly string[],
    private readonly source: Source,
  ) {}

  get utility(): number {
    this.update();
    return this.value;
  }

  get topicShift(): number {
    return this.utility - (this.best?.utility ?? 1);
  }

  describe(): Explanation['utility'] {
    const value = this.utility;
    if (this.topic) return { value, rule: this.topic.rule };
    const { name, rule, slot } = this.best ?? {};
    const rules = [rule, ...this.shifts.map((shift) => shift.rule)].filter(Boolean).join(', then ');
    return {
      value,
      activity: name,
      rule: rules || undefined,
      slot: slot && { start: slot.start, end: slot.end },
    };
  }

  private update(): void {
    const { assessment } = this.source;
    if (this.assessed === assessment) return;
    this.assessed = assessment;
    this.best = undefined;
    this.topic = undefined;
    for (const activity of assessment.activities) {
      if (activity.utility > (this.best?.utility ?? 0) && this.activities.has(activity.name))
        this.best = activity;
    }
    for (const name of this.topics) {
      const topic = assessment.topics.get(name);
      if (topic && topic.utility > (this.topic?.utility ?? 0)) this.topic = topic;
    }
    this.shifts = this.topics.flatMap((name) => assessment.shifts?.get(name) ?? []);
    const added = this.shifts.reduce((sum, { add }) => sum + add, 0);
    this.value = this.topic?.utility ?? shifted(this.best?.utility ?? 1, added);
  }
}

/** Works out which activities a query belongs to: by a declared need, by topic, or by history. */
export class Interests {
  readonly usage: QueryUsage;
  private readonly byKey = new BoundedMap<string, SharedInterest>(MAX_REMEMBERED);
  private readonly declared = new BoundedMap<string, Declared>(MAX_REMEMBERED);
  private readonly shared = new BoundedMap<string, SharedInterest>(MAX_REMEMBERED);
  private readonly none: SharedInterest;
  private readonly ruleTopics = new Set<string>();

  constructor(
    private readonly source: Source,
    private readonly history: History,
  ) {
    this.none = new SharedInterest(new Set(), [], source);
    this.usage = new QueryUsage(
      history,
      () => source.profile.zone,
      (key) => this.byKey.delete(key),
    );
  }

  profileChanged(): void {
    this.byKey.clear();
    this.declared.clear();
  }

  assessed({ topics, shifts }: Assessment): void {
    const known = this.ruleTopics.size;
    for (const name of topics.keys()) this.ruleTopics.add(name);
    for (const name of shifts?.keys() ?? []) this.ruleTopics.add(name);
    if (this.ruleTopics.size > known) this.profileChanged();
  }

  of(query: Query): SharedInterest {
    // With no activities and no topic rules every query is alike, and history need not be read.
    if (this.source.profile.activities.length + this.ruleTopics.size === 0) return this.none;
    this.usage.catchUp();
    const known = this.byKey.get(query.key);
    if (known) return known;
    const declared = this.declaredFor(query);
    const { topics } = declared;
    const activities = new Set([...declared.roles.keys(), ...this.usage.activitiesOf(query.key)].sort());
    const id = JSON.stringify([[...activities], topics]);
    const interest = this.shared.get(id) ?? new SharedInterest(activities, topics, this.source);
    this.shared.set(id, interest);
    this.byKey.set(query.key, interest);
    return interest;
  }

  topicShiftOf(query: Query): number {
    return this.ruleTopics.size > 0 && this.declaredFor(query).topics.length > 0
      ? this.of(query).topicShift
      : 0;
  }

  /** The part that history cannot change. */
  declaredFor(query: Query): Declared {
    let declared = this.declared.get(query.key);
    if (declared) return declared;
    const names = namesOfQuery(query);
    const roles = new Map<string, Role>();
    for (const activity of this.source.profile.activities) {
      const role = roleIn(activity, query, names);
      if (role) roles.set(activity.name, role);
    }
    declared = {
      roles,
      topics: [...new Set(names.filter((name) => this.ruleTopics.has(name)))].sort(),
    };
    this.declared.set(query.key, declared);
    return declared;
  }

  /** Whether the query was made in a private activity, or belongs to one. */
  isPrivate(query: Query): boolean {
    const { profile } = this.source;
    if (this.history.wasPrivate(query.key)) return true;
    if (!profile.activities.some((activity) => activity.private)) return false;
    return [...this.of(query).activities].some((name) => activityNamed(profile, name)?.private);
  }
}

function roleIn({ name, topics, needs }: Activity, query: Query, names: readonly string[]): Role | undefined {
  if (needs.some((need) => patternOf(need).patternKey === query.patternKey)) return 'need';
  const isOnTopic =
    names.includes(name.toLowerCase()) ||
    topics.some((topic) => names.includes(topic)) ||
    needs.some((need) => patternContains(patternOf(need), query));
  return isOnTopic ? 'topic' : undefined;
}
