import type { VNode } from 'preact';
import { Badge, Card, seriesColour } from '../../common/components.js';
import { ScoreList } from '../scores.js';
import { type LiveView, REACH_NAMES } from '../view.js';
import { Entries } from './entries.js';
import { Meter } from './meter.js';
import { PlanCard } from './plan.js';

const ABOUT = {
  agent: '',
  provider:
    'A provider: it answers from its own data and keeps no cache. Cut it off to see who fetched in time.',
  gateway: 'Other swarms join this one here.',
  remote: 'This peer runs elsewhere, and its profile and cache stay there.',
};

export function PeerPanel({ view }: { readonly view: LiveView }): VNode | null {
  const { chosen, playback, post } = view;
  if (!chosen) return null;
  const { id, name, role, reach } = chosen;
  const detail = view.detail?.status.peerId === id ? view.detail : null;
  const steerable = playback !== null && playback.state !== 'over' && role !== 'remote';
  const badge = <Badge tone={reach === 'in' ? 'good' : 'bad'}>{REACH_NAMES[reach]}</Badge>;
  return (
    <>
      <Card title={name} class="peer-card" actions={badge}>
        {steerable && (
          <div class="row">
            <button type="button" onClick={() => post('/live/cut', { peer: id, cut: reach !== 'cut' })}>
              {reach === 'cut' ? 'Reconnect' : 'Cut off'}
            </button>
            {role === 'agent' && (
              <a
                class="button"
                href={`/?agent=${id}#/week`}
                target="_blank"
                rel="noreferrer"
                title="Pauses the swarm and opens the editor in a new tab"
                onClick={() => post('/live/clock', { paused: true })}
              >
                Edit profile
              </a>
            )}
          </div>
        )}
        {ABOUT[role] && <p>{ABOUT[role]}</p>}
        {detail && <ScoreList scores={detail.scores} />}
        {detail && detail.status.activities.length > 0 && <h3>Utility of each activity</h3>}
        <ul class="list">
          {detail?.status.activities.map(({ name: activity, utility, active, rule }, index) => (
            <li key={activity} class="metered" title={`Rule: ${rule}`}>
              <span class="one-line">
                {activity} {active && <Badge tone="good">now</Badge>}
              </span>
              <Meter share={utility / 10} colour={seriesColour(index)} />
              <span class="figure">{Number(utility.toFixed(1))}</span>
            </li>
          ))}
        </ul>
        <code class="muted one-line" title={id}>
          {id}
        </code>
      </Card>
      {detail && <Entries key={id} detail={detail} view={view} />}
      {detail && <PlanCard plan={detail.plan} />}
    </>
  );
}
