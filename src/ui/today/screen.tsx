import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { timeWriter } from '../../api/live/wording.js';
import type { Agenda, AgendaItem } from '../../api/today/agenda.js';
import { totalsText } from '../../api/today/wording.js';
import { Card, Notice } from '../common/components.js';
import { linkTo } from '../common/route.js';
import { dayOf } from '../common/times.js';
import { usePolled } from '../common/use-polled.js';
import { ActivityCard } from './activity-card.js';
import { EditsCard, RowsCard } from './other-cards.js';
import { Verdict } from './verdict.js';
import './today.css';

export function Screen(): VNode {
  const [forMs, setForMs] = useState<number>();
  const {
    value: agenda,
    problem,
    refresh,
  } = usePolled<Agenda>(`/ui/agenda${forMs ? `?forMs=${forMs}` : ''}`);
  if (!agenda) return problem ? <Notice tone="bad">{problem}</Notice> : <p class="muted">Checking…</p>;
  const hasPlan = agenda.items.length > 0 || agenda.next !== undefined;
  const isBlank = !hasPlan && agenda.kept.length === 0 && agenda.warnings.length === 0;
  return (
    <div class="today">
      {problem && <Notice tone="bad">{problem}</Notice>}
      {!isBlank && (
        <Verdict agenda={agenda} isKnown={!problem} forMs={forMs} onSpan={setForMs} onChange={refresh} />
      )}
      {(!hasPlan || (!agenda.hasFiles && agenda.needCount === 0)) && (
        <FirstSteps hasFiles={agenda.hasFiles} hasPlan={hasPlan} />
      )}
      <EditsCard edits={agenda.edits} />
      {daysOf(agenda).map(({ name, date, items }) => (
        <section key={date} class="day" aria-label={`${name}, ${date}`}>
          <h2>
            {name} <span class="muted">{date}</span>
          </h2>
          {items.map((item) => (
            <ActivityCard
              key={`${item.start} ${item.end} ${item.activity}`}
              item={item}
              agenda={agenda}
              onChange={refresh}
            />
          ))}
        </section>
      ))}
      <Later agenda={agenda} />
      <RowsCard title="Kept" rows={agenda.kept} />
      <RowsCard title="You may also need" summary={totalsText(agenda.guesses)} rows={agenda.guessed} />
    </div>
  );
}

function FirstSteps({ hasFiles, hasPlan }: { readonly hasFiles: boolean; readonly hasPlan: boolean }): VNode {
  return (
    <Card title={hasPlan ? 'There are no files to pack yet' : 'Nothing is planned yet'}>
      {!hasFiles && <p>Share a folder on the computer that has your files, and pair your devices.</p>}
      {!hasPlan && <p>Add a calendar, and Daypack packs the files that your events point at.</p>}
      <p>
        <a class="button primary" href={linkTo('setup')}>
          Go to Set-up
        </a>
      </p>
    </Card>
  );
}

function Later({ agenda: { next, from, zone } }: { readonly agenda: Agenda }): VNode | null {
  if (!next) return null;
  const { name, date } = dayOf(next.start, from, zone);
  return (
    <p class="muted later">
      Later: {next.activity} · {name}, {date}, {timeWriter(zone)(next.start)}
    </p>
  );
}

/** What is already running counts as today's. */
function daysOf({ items, from, zone }: Agenda): { name: string; date: string; items: AgendaItem[] }[] {
  const days: ReturnType<typeof daysOf> = [];
  for (const item of items) {
    const day = dayOf(Math.max(item.start, from), from, zone);
    if (days.at(-1)?.date !== day.date) days.push({ ...day, items: [] });
    days.at(-1)?.items.push(item);
  }
  return days;
}
