import { mergePlaces } from '../../geo/merge-places.js';
import type { Provided } from '../../model/provider.js';
import type { Query } from '../../model/query.js';
import type { Quad } from '../../model/terms.js';

/** One reply from those of several providers on one node. */
export function mergeProvided({ place }: Query, replies: readonly Provided[]): Provided | undefined {
  const full = replies.filter((reply) => reply.quads.length > 0);
  // Two values at one point cannot be merged: the first file given wins.
  if (full.length < 2 || place?.kind === 'at') return full[0] ?? replies[0];
  if (place?.kind === 'nearest' || place?.kind === 'within') return mergePlaces(place, full);
  return { quads: distinctQuads(full), ttlMs: Math.min(...full.map((reply) => reply.ttlMs)) };
}

export function distinctQuads(replies: readonly Provided[]): Quad[] {
  const distinct = new Map<string, Quad>();
  for (const { quads } of replies) {
    // Only the object may hold spaces, so it comes last.
    for (const quad of quads) distinct.set(`${quad[3] ?? ''} ${quad[0]} ${quad[1]} ${quad[2]}`, quad);
  }
  return [...distinct.values()];
}
