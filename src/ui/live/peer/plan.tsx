import type { VNode } from 'preact';
import type { Intention, Plan } from '../../../agent/reports.js';
import { queryLabel } from '../../../api/live/wording.js';
import { formatBytes } from '../../../formats/units.js';
import { Badge, Card, type Tone } from '../../common/components.js';

const TONES: Partial<Record<Intention['state'], Tone>> = {
  fresh: 'good',
  subscribed: 'good',
  'no provider': 'bad',
  'over budget': 'warn',
  held: 'warn',
};

export function PlanCard({
  plan: { intentions, beliefs, desires, budgetLeftBytes },
}: {
  readonly plan: Plan;
}): VNode {
  const outlook = Object.entries({
    Believes: Object.entries(beliefs).map(([name, value]) => `${name}: ${value}`),
    Likes: desires.likes,
    Dislikes: desires.dislikes,
  }).filter(([, items]) => items.length > 0);
  const budget = <span class="muted">{formatBytes(Math.max(0, budgetLeftBytes))} of budget left</span>;
  return (
    <Card title="Plan" class="plan-card" actions={budget}>
      {intentions.length === 0 && <p class="muted">Nothing to fetch ahead just now.</p>}
      <ul class="list scrolls" tabIndex={intentions.length > 0 ? 0 : -1}>
        {intentions.map(({ query, kind, state, reason }, index) => (
          <li key={`${index} ${kind} ${query}`} class="intention">
            <span class="one-line" title={query}>
              {queryLabel(query)}
            </span>
            <Badge tone={TONES[state]}>{state}</Badge>
            <p class="muted">{reason.text}</p>
          </li>
        ))}
      </ul>
      {outlook.map(([verb, items]) => (
        <p key={verb} class="muted">
          <b>{verb}</b> {items.join(', ')}
        </p>
      ))}
    </Card>
  );
}
