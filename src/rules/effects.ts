import { type ActivityAssessment, type Assessment, MIN_UTILITY, shifted } from './assessment.js';
import type { Decision } from './decider.js';
import type { ActivityState, RuleContext, TopicState } from './facts.js';
import type { Rule } from './rule.js';

const NO_RULE = 'no rule';
const NONE: ReadonlyMap<string, never> = new Map<string, never>();

/** Applies the rules that hold, in order of rank: a `value` replaces what came before, an `add` builds on it. */
export class Effects {
  private readonly ranks: ReadonlyMap<Rule, number>;

  constructor(ranked: readonly Rule[]) {
    this.ranks = new Map(ranked.map((rule, rank) => [rule, rank]));
  }

  /** `decisions` has one for each activity, then one for each preference, then the global one. */
  apply(
    context: RuleContext,
    preferences: readonly TopicState[],
    decisions: readonly Decision[],
    validUntil: number,
  ): Assessment {
    let hold: string | undefined;
    let aimed: Map<string, Set<Rule>> | undefined;
    for (let index = 0; index < decisions.length; index++) {
      const preference =
        index < context.activities.length ? undefined : preferences[index - context.activities.length];
      for (const rule of decisions[index] as Decision) {
        const target = rule.target ?? preference?.name;
        if (rule.effect.kind === 'hold') hold ??= rule.name;
        else if (target !== undefined) {
          aimed ??= new Map();
          aimed.set(target, (aimed.get(target) ?? new Set<Rule>()).add(rule));
        }
      }
    }
    const activities = context.activities.map((activity, index) => {
      const own = decisions[index] as Decision;
      const others = aimed && aimedAt(activity, aimed);
      return assessActivity(activity, others?.length ? this.ranked([...own, ...others]) : own);
    });
    const { topics, shifts } = aimed ? this.assessTopics(context, aimed) : { topics: NONE, shifts: NONE };
    return { activities, topics, shifts, hold, place: context.place, validUntil };
  }

  private assessTopics(
    context: RuleContext,
    aimed: ReadonlyMap<string, ReadonlySet<Rule>>,
  ): Required<Pick<Assessment, 'topics' | 'shifts'>> {
    const topics = new Map<string, { utility: number; rule: string }>();
    const shifts = new Map<string, { add: number; rule: string }>();
    for (const [topic, rules] of aimed) {
      for (const { effect, name, target } of this.ranked(rules)) {
        const [set, shift] = [topics.get(topic), shifts.get(topic)];
        if (effect.kind === 'set') {
          topics.set(topic, { utility: Number(effect.value), rule: name });
          shifts.delete(topic);
        } else if (effect.kind !== 'add') continue;
        else if (set)
          topics.set(topic, { utility: shifted(set.utility, effect.add), rule: `${set.rule}, ${name}` });
        // What was added to the activity of that name reaches the topic through it.
        else if (target === undefined || !context.activities.some((activity) => activity.topics[0] === topic))
          shifts.set(topic, {
            add: (shift?.add ?? 0) + effect.add,
            rule: shift ? `${shift.rule}, ${name}` : name,
          });
      }
    }
    return { topics, shifts };
  }

  private ranked(rules: Iterable<Rule>): Rule[] {
    return [...new Set(rules)].sort((a, b) => (this.ranks.get(a) ?? 0) - (this.ranks.get(b) ?? 0));
  }
}

/** A utility is aimed at an activity by its name; a prefetch also by any of its topics. */
function aimedAt(
  { topics }: ActivityState,
  aimed: ReadonlyMap<string, ReadonlySet<Rule>>,
): Rule[] | undefined {
  let found: Rule[] | undefined;
  for (const topic of topics) {
    const rules = aimed.get(topic);
    if (!rules) continue;
    found ??= [];
    for (const rule of rules) {
      if (rule.effect.kind === 'prefetch' || (rule.target !== undefined && topic === topics[0]))
        found.push(rule);
    }
  }
  return found;
}

function assessActivity(activity: ActivityState, rules: Decision): ActivityAssessment {
  let utility = MIN_UTILITY;
  let rule = NO_RULE;
  let trigger: string | undefined;
  for (const { effect, name, target } of rules) {
    if (
      target !== undefined &&
      !(effect.kind === 'prefetch' ? activity.topics.includes(target) : activity.topics[0] === target)
    )
      continue;
    if (effect.kind === 'prefetch') trigger = name;
    else if (effect.kind === 'set') {
      utility = effect.value === 'nearness' ? activity.nearness : effect.value;
      rule = name;
    } else if (effect.kind === 'add') {
      utility = shifted(utility, effect.add);
      rule = rule === NO_RULE ? name : `${rule}, ${name}`;
    }
  }
  return { name: activity.name, utility, active: activity.active, rule, trigger, slot: activity.slot };
}
