import type { SemanticCache } from '../../cache/semantic-cache.js';
import { totalBytes } from '../../files/content/content.js';
import { foldersOf, isWithin } from '../../files/content/paths.js';
import { pathOfQuery } from '../../files/content/queries.js';
import type { Edit, Files } from '../../files/types.js';
import { isPagePath, pageOfPath } from '../../web/archive/page-path.js';
import type { Claim, FileExplanation, RoomReport } from '../pack-report.js';
import { CLAIMS } from '../pack-report.js';
import { isUnsent } from './edit-warnings.js';
import type { Listing } from './files/selector.js';
import { eventOf } from './files/selector.js';
import type { Wishes } from './files/wishes.js';

// Tells the owner what takes the room in the cache, and why.

const UNCLAIMED = 'you opened it, or it was chosen before; it stays until its room is needed';

interface FileClaim {
  readonly claim: Claim;
  readonly name: string;
  readonly reason: string;
}

/** Gives the strongest claim on a path, if there is any. */
function claimsIn({ needs, selection }: Listing): (path: string) => FileClaim | undefined {
  const ranks = new Map<string, number>();
  for (const [rank, { item }] of needs.entries())
    if (item.path !== undefined && !ranks.has(item.path)) ranks.set(item.path, rank);
  return (path) => {
    const need = needs[Math.min(...[path, ...foldersOf(path)].map((each) => ranks.get(each) ?? Infinity))];
    if (need) return { claim: need.claim, name: need.item.name, reason: need.reason.text };
    const name = selection?.events.find(({ set }) => set.members.has(path))?.engagement.activity.name;
    if (name !== undefined) return { claim: 'event', name, reason: `"${name}" points at it` };
    if (selection?.guesses.members.has(path))
      return { claim: 'guess', name: 'likely files', reason: 'you are likely to open it' };
    return undefined;
  };
}

export function roomReportOf(listing: Listing, cache: SemanticCache, edits: readonly Edit[]): RoomReport {
  const claimOf = claimsIn(listing);
  const shares = new Map<string, FileClaim & { sizeBytes: number; count: number }>();
  const add = (claim: FileClaim, sizeBytes: number): void => {
    const key = `${claim.claim} ${claim.name}`;
    const share = shares.get(key) ?? { ...claim, sizeBytes: 0, count: 0 };
    shares.set(key, share);
    share.sizeBytes += sizeBytes;
    share.count++;
  };
  for (const { sizeBytes } of edits.filter(isUnsent))
    add({ claim: 'edit', name: 'edits', reason: 'it has not gone home yet' }, sizeBytes);
  for (const { answer, pinned, sizeBytes } of cache.values()) {
    const path = pathOfQuery(answer.query);
    if (path !== undefined) {
      const name = isPagePath(path) ? 'pages' : (foldersOf(path).at(-1) ?? path);
      add(claimOf(path) ?? { claim: 'other', name, reason: UNCLAIMED }, sizeBytes);
    } else if (pinned)
      add({ claim: 'needed', name: 'answers', reason: 'a coming activity needs it' }, sizeBytes);
    else add({ claim: 'other', name: 'answers', reason: 'it stays until its room is needed' }, sizeBytes);
  }
  const sorted = [...shares.values()].sort(
    (a, b) => CLAIMS.indexOf(a.claim) - CLAIMS.indexOf(b.claim) || b.sizeBytes - a.sizeBytes,
  );
  return {
    capacityBytes: cache.capacityBytes,
    usedBytes: totalBytes(sorted),
    shares: sorted,
  };
}

export function explanationOf(path: string, listing: Listing, files: Files, wishes: Wishes): FileExplanation {
  const survey = files.survey(path);
  const { known, held, sizeBytes } = survey;
  // A page is in no catalogue until it is fetched.
  const problem = isPagePath(path) ? undefined : survey.problem;
  const explained = (claim: Claim | null, why: string): FileExplanation => {
    const state = { none: 'not here', partial: 'partly here', whole: 'here' }[held];
    const text = `${state}: ${why}${problem && problem !== why ? `; ${problem}` : ''}`;
    return { path: pageOfPath(path)?.url ?? path, held, sizeBytes, claim, text };
  };
  const edit = files.edits().find((each) => each.path === path && isUnsent(each));
  if (edit)
    return explained(
      'edit',
      `you changed it, and it has not gone home yet${edit.cause ? ` (${edit.cause})` : ''}`,
    );
  const { events = [], guesses } = listing.selection ?? {};
  const found = claimsIn(listing)(path);
  if (found) {
    const sets =
      found.claim === 'guess' ? [guesses] : found.claim === 'event' ? events.map(({ set }) => set) : [];
    const detail = sets.find((set) => set?.members.has(path))?.members.get(path)?.reason;
    return explained(found.claim, detail ? `${found.reason} (${detail})` : found.reason);
  }
  const event = events.find(({ matches }) => matches.some((match) => isWithin(path, match)));
  const title = event?.engagement.activity.name;
  if (event && !files.file(path)) return explained('event', `"${title}" points at it`);
  if (files.file(path)?.local) return explained(null, 'this device provides it');
  if (held !== 'none') return explained('other', UNCLAIMED);
  if (!known) return explained(null, problem ?? 'nothing has asked for it');
  if (wishes.isFreed(path)) return explained(null, 'you freed it, so it is not guessed again for a day');
  if (!event) return explained(null, 'nothing needs it, and it is not among the likeliest files that fit');
  const isTurnedDown = wishes.isTurnedDown(path, eventOf(event.engagement));
  return explained(
    null,
    isTurnedDown ? `you turned it down for "${title}"` : `"${title}" points at it, but it had no room`,
  );
}
