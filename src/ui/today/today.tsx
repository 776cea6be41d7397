import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { PackedNeed } from '../../agent/pack/types.js';
import { messageOf } from '../../model/errors.js';
import { timeWriter } from '../../server/live/wording.js';
import type { Agenda, AgendaItem } from '../../server/today/agenda.js';
import { Badge, Notice, TopBar } from '../common/components.js';
import { ActivityCard } from './activity-card.js';
import { DataDialog } from './data-dialog.js';
import type { TodaySource } from './source.js';
import { dayOf } from './times.js';
import { Verdict } from './verdict.js';
import './today.css';

const POLL_MS = 2000;

interface TodayProps {
  readonly source: TodaySource;
  /** What to do when nothing is planned. */
  readonly advice: ComponentChildren;
  /** Shown above the verdict. */
  readonly notices?: (agenda: Agenda) => ComponentChildren;
  /** Shown in place of the verdict and the activities. */
  readonly welcome?: ComponentChildren;
  /** By kind, for needs that have no link and are not shown as a table. */
  readonly viewers?: Readonly<Record<string, (need: PackedNeed, onClose: () => void) => VNode>>;
  /** Links for the top bar. */
  readonly children?: ComponentChildren;
}

export function Today({ source, advice, notices, welcome, viewers, children }: TodayProps): VNode {
  const [forMs, setForMs] = useState<number>();
  const { agenda, problem, refresh } = useAgenda(source, forMs);
  const [opened, setOpened] = useState<PackedNeed>();
  const close = (): void => setOpened(undefined);
  const peers = agenda?.peersInReach ?? 0;
  return (
    <div class="today">
      <TopBar title="Today">
        {agenda && !problem && (
          <Badge tone={peers > 0 ? 'good' : 'plain'}>
            {peers === 0 ? 'No peer in reach' : `${peers} ${peers === 1 ? 'peer' : 'peers'} in reach`}
          </Badge>
        )}
        <nav>{children}</nav>
      </TopBar>
      <main class="page">
        {problem && <Notice tone="bad">{problem}</Notice>}
        {!agenda && !problem && <p class="muted">Checking what is packed…</p>}
        {agenda && notices?.(agenda)}
        {welcome}
        {agenda && !welcome && (
          <>
            <Verdict
              agenda={agenda}
              isKnown={!problem}
              source={source}
              forMs={forMs}
              onSpan={setForMs}
              onPacked={refresh}
            />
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
                    source={source}
                    onOpen={setOpened}
                  />
                ))}
              </section>
            ))}
            <Later agenda={agenda} advice={advice} />
          </>
        )}
      </main>
      {opened &&
        (viewers?.[opened.kind]?.(opened, close) ?? (
          <DataDialog need={opened} source={source} onClose={close} />
        ))}
    </div>
  );
}

function Later({
  agenda: { next, items, from, zone },
  advice,
}: {
  readonly agenda: Agenda;
  readonly advice: ComponentChildren;
}): VNode | null {
  if (next) {
    const { name, date } = dayOf(next.start, from, zone);
    return (
      <p class="muted later">
        Later: {next.activity} · {name}, {date}, {timeWriter(zone)(next.start)}
      </p>
    );
  }
  if (items.length > 0) return null;
  return (
    <div class="card">
      <h2>Nothing is planned.</h2>
      {advice}
    </div>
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

/** Polls while the page is visible, and at once when it becomes so. */
function useAgenda(source: TodaySource, forMs: number | undefined) {
  const [state, setState] = useState<{ agenda?: Agenda; problem?: string }>({});
  const [round, setRound] = useState(0);
  const refresh = (): void => setRound((count) => count + 1);
  useEffect(() => {
    let isCurrent = true;
    let timer: ReturnType<typeof setTimeout> | undefined;
    void source
      .agenda(forMs)
      .then(
        (agenda) => isCurrent && setState({ agenda }),
        (error: unknown) => isCurrent && setState(({ agenda }) => ({ agenda, problem: messageOf(error) })),
      )
      .then(() => {
        if (isCurrent && !document.hidden) timer = setTimeout(refresh, POLL_MS);
      });
    document.addEventListener('visibilitychange', refresh);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
      document.removeEventListener('visibilitychange', refresh);
    };
  }, [source, forMs, round]);
  return { ...state, refresh };
}
