import type { VNode } from 'preact';
import type { Row } from '../../api/today/agenda.js';
import { parentOf } from '../../files/content/paths.js';
import type { Edit } from '../../files/types.js';
import type { EditsStatus } from '../../runtime/status.js';
import { Badge, Card } from '../common/components.js';
import { Fixes } from '../common/fixes.js';
import { Icon } from '../common/icon.js';
import { OpenLink } from '../common/open-link.js';
import { NeedRow } from './rows.js';

interface RowsProps {
  readonly title: string;
  readonly summary?: string;
  readonly rows: readonly Row[];
}

/** What is packed for no one event. */
export function RowsCard({ title, summary, rows }: RowsProps): VNode | null {
  if (rows.length === 0) return null;
  return (
    <Card title={title} actions={<p class="muted">{summary}</p>}>
      <ul class="rows">
        {rows.map((row) => (
          <NeedRow key={row.need} need={row} />
        ))}
      </ul>
    </Card>
  );
}

const EDIT_STATES = { conflict: 'Conflict', refused: 'Refused', waiting: 'Not home yet', sent: 'Sent' };

export function EditsCard({ edits }: { readonly edits: EditsStatus }): VNode | null {
  const { first, conflict, refused, waiting } = edits;
  if (first.length === 0) return null;
  const more = conflict + refused + waiting - first.length;
  return (
    <Card title="Edits" actions={more > 0 && <p class="muted">and {more} more</p>}>
      <ul class="rows">
        {first.map((edit) => (
          <EditRow key={`${edit.state} ${edit.path} ${edit.at}`} edit={edit} />
        ))}
      </ul>
    </Card>
  );
}

function EditRow({ edit: { path, state, cause, copy } }: { readonly edit: Edit }): VNode {
  return (
    <li>
      <Icon name="file" />
      <div>
        <OpenLink path={path} />
        <p class="muted">{parentOf(path)}</p>
        {cause && <p class="muted">{cause}</p>}
        {copy && (
          <p class="muted">
            Both sides changed it. The other version is <OpenLink path={copy} />.
          </p>
        )}
        <Fixes texts={[cause ?? '']} />
      </div>
      <Badge tone={state === 'waiting' ? 'warn' : 'bad'}>{EDIT_STATES[state]}</Badge>
    </li>
  );
}
