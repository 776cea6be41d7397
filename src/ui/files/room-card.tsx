import type { VNode } from 'preact';
import { CLAIMS, type Claim, type RoomReport } from '../../agent/pack-report.js';
import { formatBytes } from '../../formats/units.js';
import { Card, Legend, Swatch, seriesColour } from '../common/components.js';
import { OpenLink } from '../common/open-link.js';
import { linkTo } from '../common/route.js';
import { usePolled } from '../common/use-polled.js';

const MAX_ROWS = 20;
const CLAIM_NAMES: Readonly<Record<Claim, string>> = {
  edit: 'Unsent edits',
  kept: 'Kept',
  needed: 'Needed',
  event: 'For events',
  guess: 'Likely',
  other: 'Other',
};

const colourOf = (claim: Claim): string => seriesColour(CLAIMS.indexOf(claim));

/** What takes the room on this device, and why. */
export function RoomCard(): VNode | null {
  const { value: room } = usePolled<RoomReport>('/v1/room');
  if (!room) return null;
  const { capacityBytes, usedBytes, shares } = room;
  const totals = CLAIMS.map((claim) => ({
    claim,
    bytes: shares.reduce((sum, share) => sum + (share.claim === claim ? share.sizeBytes : 0), 0),
  })).filter(({ bytes }) => bytes > 0);
  const largest = shares.toSorted((a, b) => b.sizeBytes - a.sizeBytes).slice(0, MAX_ROWS);
  const summary = (
    <p class="muted">
      {formatBytes(usedBytes)} of {formatBytes(capacityBytes)} · <a href={linkTo('setup')}>Change</a>
    </p>
  );
  return (
    <Card title="What takes the room" actions={summary}>
      <div class="room" aria-hidden="true">
        {totals.map(({ claim, bytes }) => (
          <i
            key={claim}
            style={{
              width: `${(100 * bytes) / Math.max(capacityBytes, usedBytes)}%`,
              background: colourOf(claim),
            }}
          />
        ))}
      </div>
      <Legend
        items={totals.map(({ claim, bytes }) => ({
          label: `${CLAIM_NAMES[claim]} ${formatBytes(bytes)}`,
          colour: colourOf(claim),
        }))}
      />
      <ul class="rows">
        {largest.map(({ claim, name, reason, sizeBytes }) => (
          <li key={`${claim} ${name}`}>
            <Swatch colour={colourOf(claim)} />
            <div>
              {claim === 'kept' ? <OpenLink path={name} /> : <p>{name}</p>}
              <p class="muted">{reason}</p>
            </div>
            <span class="muted">{formatBytes(sizeBytes)}</span>
          </li>
        ))}
      </ul>
    </Card>
  );
}
