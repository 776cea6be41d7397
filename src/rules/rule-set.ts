import type { Profile } from '../profile/model.js';
import type { Assessment, Situation } from './assessment.js';
import { Decider, type Decision } from './decider.js';
import { DEFAULT_RULES } from './default-rules.js';
import { Effects } from './effects.js';
import { NextChange } from './next-change.js';
import type { Rule, RuleScope } from './rule.js';
import { withRuleFile } from './rule-file.js';
import { Timeline } from './timeline.js';

/** Rules that turn time, place and beliefs into utilities and prefetch triggers. One set can serve many agents. */
export class RuleSet {
  private static shared: RuleSet | undefined;
  private readonly deciders: Readonly<Record<RuleScope, Decider>>;
  private readonly effects: Effects;
  private readonly nextChange: NextChange;

  private constructor(private readonly rules: readonly Rule[]) {
    const ranked = rules.toSorted((a, b) => a.priority - b.priority);
    const deciderOf = (scope: RuleScope): Decider =>
      new Decider(ranked.filter((rule) => rule.scope === scope));
    this.deciders = {
      global: deciderOf('global'),
      activity: deciderOf('activity'),
      topic: deciderOf('topic'),
    };
    this.effects = new Effects(ranked);
    this.nextChange = new NextChange(ranked);
  }

  static defaults(): RuleSet {
    RuleSet.shared ??= new RuleSet(withRuleFile([], JSON.stringify(DEFAULT_RULES), 'default.json'));
    return RuleSet.shared;
  }

  /** A new set: these rules, then those in the text of a rule file. */
  with(text: string, file: string): RuleSet {
    return new RuleSet(withRuleFile(this.rules, text, file));
  }

  /** Gives a promise only if the engine has to run: it does so once for facts that the rules cannot tell apart. */
  assess(profile: Profile, situation: Situation): Assessment | Promise<Assessment> {
    const timeline = Timeline.of(profile);
    const context = timeline.contextAt(situation);
    const decisions = context.activities.map((activity) => this.deciders.activity.decide(context, activity));
    for (const preference of timeline.preferences)
      decisions.push(this.deciders.topic.decide(context, preference));
    decisions.push(this.deciders.global.decide(context));
    const finish = (decided: readonly Decision[]): Assessment =>
      this.effects.apply(context, timeline.preferences, decided, this.nextChange.after(context));
    return decisions.every(Array.isArray)
      ? finish(decisions as Decision[])
      : Promise.all(decisions).then(finish);
  }
}
