import type { Gap } from '../../../cache/policy.js';
import type { SemanticCache } from '../../../cache/semantic-cache.js';
import type { Query } from '../../../model/query.js';
import { HOUR_MS } from '../../../util/clock.js';
import type { OwnerContext } from '../../context/owner-context.js';
import { hourBit } from '../../context/usage.js';
import type { HintTaker } from '../hints/hint-taker.js';
import type { GapItem } from './gap-plan.js';
import type { KnownAnswers } from './known-answers.js';

/** A miss that can still be fetched during the gap costs this share of one that cannot. */
const IN_REACH_WEIGHT = 0.2;
/** For a habit that has only been used at other hours than the gap's. */
const OTHER_HOURS_WEIGHT = 0.25;
const DECLARED_NEED_CHANCE = 0.7;
/**
 * People return to the same folders, so a hint's chance is multiplied by 1 + FOLDER_WEIGHT · c, where c is
 * the chance of the owner's likeliest query in the hint's folder.
 */
const FOLDER_WEIGHT = 10;
/** However popular a thing is said to be, the owner's own daily habits come first. */
const MAX_HINT_CHANCE = 0.5;

export interface GapSources {
  readonly cache: SemanticCache;
  readonly context: OwnerContext;
  readonly answers: KnownAnswers;
  readonly hints: HintTaker | undefined;
}

/** The chance of use in a gap of all that the owner has used, has declared, or is hinted at. The three are added. */
export function gapItems(
  { cache, context, answers, hints }: GapSources,
  gap: Gap,
  leaving: ReadonlySet<string>,
  needs: readonly Query[],
  now: number,
): Map<string, GapItem> {
  const items = new Map<string, GapItem>();
  const add = (query: Query, chance: number, hint?: { origin: string; sizeBytes: number }): void => {
    const entry = cache.withKey(query.key);
    const known = answers.get(query);
    const origin = hint?.origin ?? entry?.answer.provider ?? known?.origin;
    const isLeaving = origin === undefined || leaving.has(origin);
    // What is held from an origin that has already gone cannot be fetched again either.
    const staysInReach = !isLeaving && context.link.inReach.includes(origin);
    const freshUntil = isLeaving ? now + (known?.lifetimeMs ?? Infinity) : (entry?.freshUntil ?? now);
    const weighted = chance * coveredShare(gap, freshUntil) * (staysInReach ? IN_REACH_WEIGHT : 1);
    const item = items.get(query.key);
    if (item) item.chance += weighted;
    else {
      const sizeBytes =
        entry?.sizeBytes ?? (known?.origin ? known.sizeBytes : (hint?.sizeBytes ?? known?.sizeBytes));
      items.set(query.key, {
        query,
        chance: weighted,
        entry,
        sizeBytes,
        wasRefused: known !== undefined && !known.origin && !hint,
        isLeaving,
        hintedBy: hint?.origin,
      });
    }
  };

  const { usage } = context.interests;
  usage.catchUp();
  let gapHours = 0;
  for (let at = gap.start; at < gap.end; at += HOUR_MS) gapHours |= hourBit(at);
  for (const use of usage.uses.values())
    add(use.item, usage.chanceOf(use) * (use.hours & gapHours ? 1 : OTHER_HOURS_WEIGHT));
  for (const need of needs) add(need, DECLARED_NEED_CHANCE);
  if (!hints || hints.lists.size === 0) return items;
  const byFolder = usage.byFolder();
  for (const [origin, list] of hints.lists) {
    for (const { query, sizeBytes, share, folder } of list.hints) {
      const affinity = byFolder.get(folder);
      const chance = affinity && !items.has(query.key) ? share * (1 + FOLDER_WEIGHT * affinity) : share;
      add(query, Math.min(MAX_HINT_CHANCE, chance), { origin, sizeBytes });
    }
  }
  return items;
}

/** The share of a gap for which an answer is fresh. */
export function coveredShare({ start, end }: Gap, freshUntil: number): number {
  return Math.min(1, Math.max(0, (freshUntil - start) / (end - start)));
}
