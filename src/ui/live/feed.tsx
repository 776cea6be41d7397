import type { VNode } from 'preact';
import { OUTCOME_NAMES, queryLabel } from '../../api/live/wording.js';
import { Card } from '../common/components.js';
import { type LiveView, OUTCOME_COLOURS } from './view.js';

const SHOWN = 8;

export function Feed({ view: { outcomes, nameOf, timeOf } }: { readonly view: LiveView }): VNode {
  return (
    <Card title="Latest requests" class="feed-card">
      {outcomes.length === 0 && <p class="muted">Nothing has been asked yet.</p>}
      <ol class="feed">
        {outcomes
          .slice(-SHOWN)
          .reverse()
          .map(({ serial, at, kind, asker, deliveredBy, query }) => (
            <li key={serial} style={{ borderColor: OUTCOME_COLOURS[kind] }}>
              <span class="one-line" title={query}>
                <b>{OUTCOME_NAMES[kind]}</b> {queryLabel(query)}
              </span>
              <span class="one-line muted">
                {timeOf(at)} · {nameOf(asker)}
                {deliveredBy && ` ← ${nameOf(deliveredBy)}`}
              </span>
            </li>
          ))}
      </ol>
    </Card>
  );
}
