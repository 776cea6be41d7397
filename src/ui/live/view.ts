import type { QueryOutcome, ShownPeer, Snapshot } from '../../api/live/snapshot.js';
import { shortId, timeWriter } from '../../api/live/wording.js';

interface Actions {
  choose(id: string): void;
  post(path: string, body: unknown): void;
}

/** The latest snapshot, with what every part of the page needs to show it. */
export interface LiveView extends Snapshot, Actions {
  readonly chosen: ShownPeer | undefined;
  nameOf(id: string): string;
  /** With the weekday, unless it is today. */
  timeOf(at: number): string;
}

export const OUTCOME_COLOURS: Readonly<Record<QueryOutcome['kind'], string>> = {
  hit: 'var(--series-2)',
  miss: 'var(--series-1)',
  prefetch: 'var(--series-0)',
  push: 'var(--series-3)',
  failed: 'var(--bad)',
  served: 'var(--series-5)',
};

export const REACH_NAMES: Readonly<Record<ShownPeer['reach'], string>> = {
  in: 'in reach',
  away: 'out of reach',
  cut: 'cut off',
};

export function viewOf(snapshot: Snapshot, chosen: string, actions: Actions): LiveView {
  const { peers, days, zone, today } = snapshot;
  const [time, dayAndTime] = [timeWriter(zone), timeWriter(zone, 'short')];
  return {
    ...snapshot,
    ...actions,
    chosen: peers.find(({ id }) => id === (chosen || days[0]?.id)),
    nameOf: (id) => peers.find((peer) => peer.id === id)?.name ?? shortId(id),
    timeOf: (at) => (at >= today.start && at < today.end ? time : dayAndTime)(at),
  };
}
