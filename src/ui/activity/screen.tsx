import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ActivityEntry, ActivityKind } from '../../api/activity/log.js';
import { formatBytes } from '../../formats/units.js';
import { Badge, Card, Notice, type Tone } from '../common/components.js';
import { Fixes } from '../common/fixes.js';
import { linkTo, useRoute } from '../common/route.js';
import { useLoaded } from '../common/use-loaded.js';
import { usePolled } from '../common/use-polled.js';

const KINDS: Readonly<Record<ActivityKind, { readonly name: string; readonly tone: Tone }>> = {
  fetched: { name: 'Fetched', tone: 'good' },
  opened: { name: 'Opened', tone: 'plain' },
  missed: { name: 'Missed', tone: 'warn' },
  evicted: { name: 'Made room', tone: 'plain' },
  sent: { name: 'Sent home', tone: 'good' },
  received: { name: 'Edit received', tone: 'good' },
  conflict: { name: 'Conflict', tone: 'bad' },
  problem: { name: 'Problem', tone: 'bad' },
};

export function Screen(): VNode {
  const isLive = useRoute().path === 'live';
  return (
    <>
      <nav class="row" aria-label="Activity">
        <a class="button" href={linkTo('activity')} aria-current={!isLive}>
          What happened
        </a>
        <a class="button" href={linkTo('activity', 'live')} aria-current={isLive}>
          Live view
        </a>
      </nav>
      {isLive ? <LiveView /> : <Log />}
    </>
  );
}

/** Its plots are large, so it loads only when it is opened. */
function LiveView(): VNode | null {
  const { value: live } = useLoaded(() => import('../live/screen.js'), []);
  return live ? <live.Screen /> : null;
}

function Log(): VNode {
  const { value: entries, problem } = usePolled<ActivityEntry[]>('/ui/activity');
  const [kind, setKind] = useState('');
  const shown = entries?.filter((entry) => kind === '' || entry.kind === kind);
  const filter = (
    <select aria-label="Show" onChange={({ currentTarget }) => setKind(currentTarget.value)}>
      <option value="">Everything</option>
      {Object.entries(KINDS).map(([value, { name }]) => (
        <option key={value} value={value}>
          {name}
        </option>
      ))}
    </select>
  );
  return (
    <Card title="What happened" actions={filter}>
      {problem && <Notice tone="bad">{problem}</Notice>}
      {shown?.length === 0 && <p class="muted">Nothing yet.</p>}
      <ul class="rows">
        {shown?.map((entry) => (
          <EntryRow key={entry.id} entry={entry} />
        ))}
      </ul>
    </Card>
  );
}

function EntryRow({
  entry: { kind, at, count, sizeBytes, names, note },
}: {
  readonly entry: ActivityEntry;
}): VNode {
  const { name, tone } = KINDS[kind];
  const more = count - names.length;
  const facts = [
    new Date(at).toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short' }),
    sizeBytes > 0 && formatBytes(sizeBytes),
    names.length === 0 && count > 1 && `${count} times`,
  ];
  return (
    <li>
      <div>
        <p class="muted">
          <Badge tone={tone}>{name}</Badge> {facts.filter(Boolean).join(' · ')}
        </p>
        {names.map((each) => (
          <p key={each}>{each}</p>
        ))}
        {names.length > 0 && more > 0 && <p class="muted">and {more.toLocaleString('en')} more</p>}
        {note && <p class={names.length > 0 ? 'muted' : ''}>{note}</p>}
        {kind === 'problem' && <Fixes texts={[note]} />}
      </div>
    </li>
  );
}
