import type { VNode } from 'preact';
import type { NeedState, PackedNeed } from '../../agent/pack/types.js';
import { formatBytes } from '../../formats/units.js';
import { queryLabel, timeWriter } from '../../server/live/wording.js';
import type { Agenda, AgendaItem } from '../../server/today/agenda.js';
import { DAY_MS } from '../../util/clock.js';
import { Badge, seriesColour, type Tone } from '../common/components.js';
import { Icon } from '../common/icon.js';
import type { TodaySource } from './source.js';
import { durationText } from './times.js';

const STATES: Readonly<Record<NeedState, { readonly name: string; readonly tone: Tone }>> = {
  ready: { name: 'Ready', tone: 'good' },
  missing: { name: 'Missing', tone: 'bad' },
  partial: { name: 'Partly here', tone: 'warn' },
  expires: { name: 'Will expire', tone: 'warn' },
  'too-large': { name: 'Too large', tone: 'bad' },
};

export function needLabel({ kind, need }: PackedNeed): string {
  if (kind === 'sparql') return need.replace(/^(\s*PREFIX\s+\S*\s*<[^>]*>)+/i, '').trim();
  return kind === 'query' ? queryLabel(need) : need;
}

interface Opening {
  readonly source: TodaySource;
  readonly onOpen: (need: PackedNeed) => void;
}

interface CardProps extends Opening {
  readonly item: AgendaItem;
  readonly agenda: Agenda;
}

export function ActivityCard({ item, agenda: { from, zone }, ...opening }: CardProps): VNode {
  const { activity, start, end, place, colour, needs } = item;
  const time = timeWriter(zone);
  const endTime = end - start >= DAY_MS ? timeWriter(zone, 'short') : time;
  const facts = [`${time(start)}–${endTime(end)}`, place, start > from && `in ${durationText(start - from)}`];
  return (
    <article class="card activity" style={{ '--colour': seriesColour(colour) }} aria-label={activity}>
      <header>
        <h3>{activity}</h3>
        {start <= from && <Badge tone="good">now</Badge>}
        {item.private && <Badge>private</Badge>}
        <p class="muted">{facts.filter(Boolean).join(' · ')}</p>
      </header>
      {needs.length > 0 && (
        <ul>
          {needs.map((need) => (
            <NeedRow key={`${need.kind} ${need.need}`} need={need} {...opening} />
          ))}
        </ul>
      )}
    </article>
  );
}

function NeedRow({ need, source, onOpen }: Opening & { readonly need: PackedNeed }): VNode {
  const { name, tone } = STATES[need.state];
  const label = needLabel(need);
  const link = source.linkOf(need);
  return (
    <li class="need" data-tone={tone}>
      <Icon name={need.kind === 'file' || need.kind === 'page' ? need.kind : 'table'} />
      <div>
        <b title={need.need}>{label}</b>
        <p class="muted">
          <Badge tone={tone}>{name}</Badge> {need.sizeBytes !== null && formatBytes(need.sizeBytes)}
        </p>
      </div>
      {link ? (
        <a class="button" href={link} target="_blank" rel="noreferrer" aria-label={`Open ${label}`}>
          Open
        </a>
      ) : (
        <button type="button" aria-label={`Open ${label}`} onClick={() => onOpen(need)}>
          Open
        </button>
      )}
      {need.reason && <p class="muted reason">{need.reason}</p>}
    </li>
  );
}
