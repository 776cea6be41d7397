import type { VNode } from 'preact';
import type { Row } from '../../api/today/agenda.js';
import type { DataTable } from '../../api/today/tables.js';
import { Notice } from '../common/components.js';
import { Dialog } from '../common/dialog.js';
import { request } from '../common/request.js';
import { Table } from '../common/table.js';
import { useLoaded } from '../common/use-loaded.js';

interface DataProps {
  readonly title: string;
  readonly need: Row;
  readonly onClose: () => void;
}

export function DataDialog({ title, need, onClose }: DataProps): VNode {
  const { value: table, problem } = useLoaded(() => request<DataTable>('POST', '/ui/table', need), []);
  return (
    <Dialog title={title} onClose={onClose}>
      {problem && <Notice tone="bad">{problem}</Notice>}
      {!table && !problem && <p class="muted">Opening…</p>}
      {table?.warnings.map((warning) => (
        <Notice key={warning} tone="warn">
          {warning}
        </Notice>
      ))}
      {table && (table.rows.length === 0 ? <p>Nothing matches.</p> : <Table {...table} />)}
    </Dialog>
  );
}
