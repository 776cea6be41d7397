import type { VNode } from 'preact';
import { MOVE_NAMES, queryLabel } from '../../server/live/wording.js';
import { Card } from '../common/components.js';
import { MOVE_COLOURS, type View } from './view.js';

const SHOWN = 8;

export function Feed({ view: { moves, nameOf, timeOf } }: { readonly view: View }): VNode {
  return (
    <Card title="Latest queries" class="feed-card">
      {moves.length === 0 && <p class="muted">Nothing has been asked yet.</p>}
      <ol class="feed">
        {moves
          .slice(-SHOWN)
          .reverse()
          .map(({ serial, at, kind, asker, giver, query }) => (
            <li key={serial} style={{ borderColor: MOVE_COLOURS[kind] }}>
              <span class="one-line" title={query}>
                <b>{MOVE_NAMES[kind]}</b> {queryLabel(query)}
              </span>
              <span class="one-line muted">
                {timeOf(at)} · {nameOf(asker)}
                {giver && ` ← ${nameOf(giver)}`}
              </span>
            </li>
          ))}
      </ol>
    </Card>
  );
}
