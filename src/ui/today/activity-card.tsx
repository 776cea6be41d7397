import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { timeWriter } from '../../api/live/wording.js';
import type { Agenda, AgendaItem } from '../../api/today/agenda.js';
import { leftOutText, totalsText } from '../../api/today/wording.js';
import { parentOf } from '../../files/content/paths.js';
import { DAY_MS } from '../../util/clock.js';
import { Badge, seriesColour } from '../common/components.js';
import { Icon } from '../common/icon.js';
import { OpenLink } from '../common/open-link.js';
import { request } from '../common/request.js';
import { durationText } from '../common/times.js';
import { useAction } from '../common/use-action.js';
import { FilePicker } from './file-picker.js';
import { NeedRow } from './rows.js';

interface CardProps {
  readonly item: AgendaItem;
  readonly agenda: Agenda;
  readonly onChange: () => void;
}

export function ActivityCard({ item, agenda: { from, zone }, onChange }: CardProps): VNode {
  const { activity, start, end, place, colour, needs, match, chosen, turnedDown } = item;
  const [isPicking, setPicking] = useState(false);
  const { run, outcome } = useAction(onChange);
  const time = timeWriter(zone);
  const endTime = end - start >= DAY_MS ? timeWriter(zone, 'short') : time;
  const facts = [`${time(start)}–${endTime(end)}`, place, start > from && `in ${durationText(start - from)}`];

  const turnDown = (path: string, undo = false): Promise<unknown> =>
    request('POST', `/v1/turn-down?undo=${undo}`, { activity, path });
  const edit = async (kind: 'add-file' | 'remove-file', path: string): Promise<void> => {
    await request('POST', '/ui/week/apply', { edit: { kind, name: activity, path } });
  };
  const button = (text: string, path: string, task: () => Promise<unknown>): VNode => (
    <button type="button" class="quiet" aria-label={`${text} ${path}`} onClick={() => run(task)}>
      {text}
    </button>
  );
  const choice = (path: string, isTurnedDown: boolean): VNode => (
    <li key={`${isTurnedDown} ${path}`}>
      <Icon name={isTurnedDown ? 'dash' : 'folder'} />
      <div>
        <OpenLink path={path} />
        <p class="muted">
          {isTurnedDown ? 'You turned this down' : 'The event points at this'}
          {parentOf(path) && ` · ${parentOf(path)}`}
        </p>
      </div>
      {button(isTurnedDown ? 'Undo' : 'Turn down', path, () => turnDown(path, isTurnedDown))}
    </li>
  );
  const summary = match && [
    `Chosen: ${totalsText(match)}`,
    match.fileCount > needs.length + chosen.length && 'The likeliest are shown',
    leftOutText(match),
  ];

  return (
    <article class="card activity" style={{ '--colour': seriesColour(colour) }} aria-label={activity}>
      <header>
        <h3>{activity}</h3>
        {start <= from && <Badge tone="good">now</Badge>}
        {item.private && <Badge>private</Badge>}
        <p class="muted">{facts.filter(Boolean).join(' · ')}</p>
      </header>
      <ul class="rows">
        {needs.map((need) => (
          <NeedRow key={`${need.kind} ${need.need}`} need={need}>
            {need.kind === 'file' &&
              !item.followed.includes(need.need) &&
              (item.added.includes(need.need)
                ? button('Remove', need.need, () => edit('remove-file', need.need))
                : button('Turn down', need.need, () => turnDown(need.need)))}
          </NeedRow>
        ))}
        {match?.paths
          .filter((path) => !chosen.some(({ need }) => need === path))
          .map((path) => choice(path, false))}
        {chosen.map((file) => (
          <NeedRow key={file.need} need={file}>
            {button('Turn down', file.need, () => turnDown(file.need))}
          </NeedRow>
        ))}
        {turnedDown.map((path) => choice(path, true))}
      </ul>
      {outcome}
      <footer class="row">
        <p class="muted grow">
          {item.isUnmatched
            ? 'Nothing is packed for this.'
            : summary && `${summary.filter(Boolean).join('. ')}.`}
        </p>
        <button type="button" aria-label={`Add a file to ${activity}`} onClick={() => setPicking(true)}>
          Add a file
        </button>
      </footer>
      {isPicking && (
        <FilePicker
          title={`Add a file to ${activity}`}
          onPick={(path) => run(() => edit('add-file', path))}
          onClose={() => setPicking(false)}
        />
      )}
    </article>
  );
}
