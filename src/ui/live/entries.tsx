import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Explanation, Reason } from '../../agent/reports.js';
import { formatBytes } from '../../formats/units.js';
import type { Detail } from '../../server/live/snapshot.js';
import { queryLabel } from '../../server/live/wording.js';
import { Badge, Card, Legend } from '../common/components.js';
import { Meter } from './meter.js';
import { useSteadyRows } from './steady-rows.js';
import { OUTCOME_COLOURS, type View } from './view.js';

function figure(value: number | null | undefined): string {
  if (typeof value !== 'number') return '–';
  if (value !== 0 && Math.abs(value) < 0.001) return value.toExponential(1);
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(3)));
}

function Why({
  entry,
  view: { nameOf, timeOf },
}: {
  readonly entry: Explanation;
  readonly view: View;
}): VNode {
  const { state, text, at, fetched, utility, weight, expiresAt, references } = entry;
  const grounds = ({ activity, rule, slot }: Omit<Reason, 'kind' | 'text'>): string[] => [
    ...(activity ? [slot ? `${activity}, ${timeOf(slot.start)} to ${timeOf(slot.end)}` : activity] : []),
    ...(rule ? [`rule “${rule}”`] : []),
  ];
  const terms = Object.entries(weight?.terms ?? {}).map(
    ([name, value]) => `${name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)} ${figure(value)}`,
  );
  const rows = {
    Fetched: [fetched.text, ...grounds(fetched)],
    [state === 'kept' ? 'Now' : `At ${timeOf(at)}`]: [text],
    Utility: [`${figure(utility.value)} of 10`, ...grounds(utility)],
    Weight: [figure(weight?.value), ...terms],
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
  readonly view: View;
}): VNode {
  const [opened, setOpened] = useState('');
  const kept = entries.filter(({ state }) => state === 'kept');
  const { rows: shown, steadying } = useSteadyRows(entries);
  const heaviest = Math.max(Number.MIN_VALUE, ...kept.map(({ weight }) => weight?.value ?? 0));
  const { entries: count, usedBytes, capacityBytes } = status.cache;
  const use = `${count} ${count === 1 ? 'entry' : 'entries'}, ${formatBytes(usedBytes)} of ${formatBytes(capacityBytes)}`;
  return (
    <Card title="Cache, by weight" class="entries-card" actions={<span class="muted">{use}</span>}>
      <p class="muted">
        {shown.length === 0 ? 'Empty so far.' : 'Open an entry to see why it was fetched, kept or evicted.'}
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
                {state === 'kept' && !expired ? (
                  <Meter
                    share={(weight?.value ?? 0) / heaviest}
                    colour={fetched.kind === 'asked' ? OUTCOME_COLOURS.miss : OUTCOME_COLOURS.prefetch}
                  />
                ) : (
                  <Badge tone={state === 'kept' ? 'plain' : 'warn'}>
                    {state === 'kept' ? 'expired' : state === 'expired' ? 'dropped' : state}
                  </Badge>
                )}
                <span class="figure">{figure(weight?.value)}</span>
              </button>
              {opened === query && <Why entry={entry} view={view} />}
            </li>
          );
        })}
      </ul>
    </Card>
  );
}
