import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { NeedState } from '../../agent/pack-report.js';
import { queryLabel } from '../../api/live/wording.js';
import type { Row } from '../../api/today/agenda.js';
import { parentOf } from '../../files/content/paths.js';
import { formatBytes } from '../../formats/units.js';
import { Badge, type Tone } from '../common/components.js';
import { Fixes } from '../common/fixes.js';
import { Icon } from '../common/icon.js';
import { OpenLink } from '../common/open-link.js';
import { DataDialog } from './data-dialog.js';

const STATES: Readonly<Record<NeedState, { readonly name: string; readonly tone: Tone }>> = {
  ready: { name: 'Ready', tone: 'good' },
  missing: { name: 'Missing', tone: 'bad' },
  partial: { name: 'Partly here', tone: 'warn' },
  expires: { name: 'Will expire', tone: 'warn' },
  'too-large': { name: 'Too large', tone: 'bad' },
};

export function needLabel({ kind, need }: Row): string {
  if (kind === 'sparql') return need.replace(/^(\s*PREFIX\s+\S*\s*<[^>]*>)+/i, '').trim();
  return kind === 'query' ? queryLabel(need) : need;
}

interface RowProps {
  readonly need: Row;
  /** A button at its end. */
  readonly children?: ComponentChildren;
}

export function NeedRow({ need, children }: RowProps): VNode {
  const [isOpen, setOpen] = useState(false);
  const { name, tone } = STATES[need.state];
  const { kind } = need;
  const label = needLabel(need);
  const isData = kind !== 'file' && kind !== 'page';
  // A page's need is named by its address, which has no space, and then any depth.
  const path = kind === 'page' ? need.need.replace(/ .*/, '') : need.need;
  const facts = [need.sizeBytes !== null && formatBytes(need.sizeBytes), kind === 'file' && parentOf(path)];
  return (
    <li class="need">
      <Icon name={isData ? 'table' : kind} />
      <div>
        {isData ? (
          <button type="button" class="link" title={need.need} onClick={() => setOpen(true)}>
            {label}
          </button>
        ) : (
          <OpenLink path={path} />
        )}
        <p class="muted">
          <Badge tone={tone}>{name}</Badge> {facts.filter(Boolean).join(' · ')}
        </p>
        {need.reason && <p class="muted reason">{need.reason}</p>}
        {need.state !== 'ready' && <Fixes texts={[need.reason]} />}
        {isOpen && <DataDialog title={label} need={need} onClose={() => setOpen(false)} />}
      </div>
      {children}
    </li>
  );
}
