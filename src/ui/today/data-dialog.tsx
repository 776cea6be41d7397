import type { VNode } from 'preact';
import type { PackedNeed } from '../../agent/pack/types.js';
import { Notice } from '../common/components.js';
import { Dialog } from '../common/dialog.js';
import { useLoaded } from '../common/use-loaded.js';
import { needLabel } from './activity-card.js';
import type { TodaySource } from './source.js';

interface DataProps {
  readonly need: PackedNeed;
  readonly source: TodaySource;
  readonly onClose: () => void;
}

export function DataDialog({ need, source, onClose }: DataProps): VNode {
  const { value: table, problem } = useLoaded(() => source.read(need), [need]);
  return (
    <Dialog title={needLabel(need)} onClose={onClose}>
      {problem && <Notice tone="bad">{problem}</Notice>}
      {!table && !problem && <p class="muted">Opening…</p>}
      {table?.warnings.map((warning) => (
        <Notice key={warning} tone="warn">
          {warning}
        </Notice>
      ))}
      {table?.rows.length === 0 && <p>Nothing matches.</p>}
      {table && table.rows.length > 0 && (
        <table>
          <thead>
            <tr>
              {table.columns.map((column) => (
                <th key={column}>{column}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {table.rows.map((row, index) => (
              <tr key={index}>
                {row.map((cell, column) => (
                  <td key={column}>{cell}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </Dialog>
  );
}
