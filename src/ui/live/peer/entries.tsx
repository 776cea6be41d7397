import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Explanation } from '../../../agent/reports.js';
import type { Detail } from '../../../api/live/snapshot.js';
import { queryLabel } from '../../../api/live/wording.js';
import { formatBytes } from '../../../formats/units.js';
import type { Reason } from '../../../model/reason.js';
import { Badge, Card, Legend } from '../../common/components.js';
import { type LiveView, OUTCOME_COLOURS } from '../view.js';
import { Meter } from './meter.js';
import { useSteadyRows } from './steady-rows.js';
import { figure, termText, weightScale, weightText } from './weights.js';

function Why({
  entry,
  share,
  view: { nameOf, timeOf },
}: {
  readonly entry: Explanation;
  readonly share: number | undefined;
  readonly view: LiveView;
}): VNode {
  const { state, text, at, fetched, utility, weight, expiresAt, references } = entry;
  const grounds = ({ activity, rule, slot }: Omit<Reason, 'kind' | 'text'>): string[] => [
    ...(activity ? [slot ? `${activity}, ${timeOf(slot.start)} to ${timeOf(slot.end)}` : activity] : []),
    ...(rule ? [`rule “${rule}”`] : []),
  ];
  const terms = Object.entries(weight?.terms ?? {}).map(([name, value]) => termText(name, value));
  const rows = {
    Fetched: [fetched.text, ...grounds(fetched)],
    [state === 'kept' ? 'Now' : `At ${timeOf(at)}`]: [text],
    Utility: [`${figure(utility.value)} of 10`, ...grounds(utility)],
    Weight: [share === undefined ? 'not weighed' : `${weightText(share)} of 100`, ...terms],
    Answer: [
      `${formatBytes(entry.sizeBytes)} from ${nameOf(entry.provider)}`,
      expiresAt === null ? 'never expires' : `fresh until ${timeOf(expiresAt)}`,
      `asked for ${references === 1 ? 'once' : `${references} times`}`,
      ...(entry.private ? ['private'] : []),
    ],
    Query: [entry.query],
  };
  return (
    <dl class="why">
      {Object.entries(rows).map(([title, parts]) => (
        <div key={title}>
          <dt>{title}</dt>
          <dd>{parts.join(' · ')}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Entries({
  detail: { entries, status },
  view,
}: {
  readonly detail: Detail;
  readonly view: LiveView;
}): VNode {
  const [opened, setOpened] = useState('');
  const kept = entries.filter(({ state }) => state === 'kept');
  const { rows: shown, steadying } = useSteadyRows(entries);
  const shareOf = weightScale(kept.map(({ weight }) => weight?.value));
  const { entries: count, usedBytes, capacityBytes } = status.cache;
  const use = `${count} ${count === 1 ? 'entry' : 'entries'}, ${formatBytes(usedBytes)} of ${formatBytes(capacityBytes)}`;
  return (
    <Card title="Cache, by weight" class="entries-card" actions={<span class="muted">{use}</span>}>
      <p class="muted">
        {shown.length === 0
          ? 'Empty so far.'
          : 'Weight is how much an entry is worth keeping, from 0 to 100 for the heaviest. The lightest make room first; what is packed for a coming activity stays. Open one to see why.'}
        {count > kept.length && ` These are the heaviest ${kept.length}.`}
      </p>
      <Legend
        items={[
          { label: 'fetched ahead', colour: OUTCOME_COLOURS.prefetch },
          { label: 'asked for', colour: OUTCOME_COLOURS.miss },
        ]}
      />
      <ul class="list scrolls" {...steadying}>
        {shown.map((entry) => {
          const { query, state, weight, fetched, expiresAt } = entry;
          const share = shareOf(weight?.value);
          const expired = expiresAt !== null && expiresAt <= status.now;
          return (
            <li key={query} class={state === 'kept' ? '' : 'dropped'}>
              <button
                type="button"
                class="metered entry"
                aria-expanded={opened === query}
                onClick={() => setOpened(opened === query ? '' : query)}
              >
                <span class="one-line">{queryLabel(query)}</span>
                {state === 'kept' && !expired && weight === null ? (
                  <Badge tone="good">packed</Badge>
                ) : state === 'kept' && !expired ? (
                  <Meter
                    share={share ?? 0}
                    colour={fetched.kind === 'asked' ? OUTCOME_COLOURS.miss : OUTCOME_COLOURS.prefetch}
                  />
                ) : (
                  <Badge tone={state === 'kept' ? 'plain' : 'warn'}>
                    {state === 'kept' ? 'expired' : state === 'expired' ? 'dropped' : state}
                  </Badge>
                )}
                <span class="figure">{weightText(share)}</span>
              </button>
              {opened === query && <Why entry={entry} share={share} view={view} />}
            </li>
          );
        })}
      </ul>
    </Card>
  );
}
