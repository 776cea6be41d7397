import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { QueryOutcome } from '../../api/live/snapshot.js';
import { OUTCOME_NAMES } from '../../api/live/wording.js';
import { Card, Legend } from '../common/components.js';
import { type LiveView, OUTCOME_COLOURS, REACH_NAMES } from './view.js';

/** With more peers than this, only the chosen one shows its name. */
const MAX_NAMED = 18;
const ROLE_NAMES = { agent: 'agent', provider: 'provider', gateway: 'gateway', remote: 'peer elsewhere' };

/** In percent of the drawing. */
interface Spot {
  readonly x: number;
  readonly y: number;
}

/** A ring; a lone agent stands at its centre. */
function spotsOf({ peers, playback }: LiveView): Spot[] {
  const centred = playback ? 0 : 1;
  return peers.map((_, index) => {
    if (index < centred) return { x: 50, y: 46 };
    const angle = (2 * Math.PI * (index - centred)) / (peers.length - centred) + Math.PI;
    return { x: 50 + 40 * Math.cos(angle), y: 46 + 39 * Math.sin(angle) };
  });
}

/** An answer on its way to the peer that asked, or a ring around a peer that needed no other. */
function Pulse({
  outcome,
  from,
  to,
}: {
  readonly outcome: QueryOutcome;
  readonly from: Spot;
  readonly to: Spot;
}): VNode {
  const style = {
    '--from-x': `${from.x}%`,
    '--from-y': `${from.y}%`,
    left: `${to.x}%`,
    top: `${to.y}%`,
    color: OUTCOME_COLOURS[outcome.kind],
    animationDelay: `${(outcome.serial % 5) * 80}ms`,
  };
  return <i class={from === to ? 'ripple' : 'pulse'} style={style} />;
}

export function Graph({ view }: { readonly view: LiveView }): VNode {
  const { peers, links, outcomes, chosen, playback } = view;
  const [seen] = useState(outcomes.at(-1)?.serial ?? 0);
  const spots = spotsOf(view);
  const spotOf = (id: string): Spot | undefined => spots[peers.findIndex((peer) => peer.id === id)];
  const kinds: QueryOutcome['kind'][] = [
    'hit',
    'prefetch',
    'miss',
    'push',
    'failed',
    ...(playback ? [] : ['served' as const]),
  ];
  return (
    <Card
      title="Peers"
      class="graph-card"
      actions={<span class="muted">● agent ■ provider · choose one</span>}
    >
      <div class={`graph ${peers.length > MAX_NAMED ? 'crowded' : ''}`}>
        <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
          {links.map(([a, b]) => (
            <line
              key={`${a} ${b}`}
              class={peers[a] === chosen || peers[b] === chosen ? 'near' : ''}
              x1={spots[a]?.x}
              y1={spots[a]?.y}
              x2={spots[b]?.x}
              y2={spots[b]?.y}
            />
          ))}
        </svg>
        {outcomes.map((outcome) => {
          const [from, to] = [spotOf(outcome.deliveredBy ?? outcome.asker), spotOf(outcome.asker)];
          return (
            outcome.serial > seen &&
            from &&
            to && <Pulse key={outcome.serial} outcome={outcome} from={from} to={to} />
          );
        })}
        {peers.map(({ id, name, role, reach }, index) => (
          <button
            key={id}
            type="button"
            class={`node ${role} ${reach}`}
            style={{ left: `${spots[index]?.x}%`, top: `${spots[index]?.y}%` }}
            title={name}
            aria-label={`${name}, ${ROLE_NAMES[role]}, ${REACH_NAMES[reach]}`}
            aria-pressed={id === chosen?.id}
            onClick={() => view.choose(id)}
          >
            <span class="node-name">{name}</span>
          </button>
        ))}
      </div>
      {peers.length === 1 && (
        <p class="muted">No peer is in reach yet. Those on this network appear by themselves.</p>
      )}
      <Legend items={kinds.map((kind) => ({ label: OUTCOME_NAMES[kind], colour: OUTCOME_COLOURS[kind] }))} />
    </Card>
  );
}
