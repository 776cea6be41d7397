// What the peer benchmarks share: a provider that makes up its items, and so holds none of them.

import { Query } from '../dist/model/query.js';
import { HOUR_MS } from '../dist/util/clock.js';

const TEXT = 'http://example.org/text';
const texts = new Map();

export const itemQuery = (topic, item) => new Query(`http://example.org/${topic}/${item}`, null, null);

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export function itemProvider(topic, bytesOf) {
  const topics = new Set([`http://example.org/${topic}/`, TEXT]);
  return {
    topics: () => topics,
    answer(query) {
      const bytes = bytesOf(query);
      if (!texts.has(bytes)) texts.set(bytes, `"${'x'.repeat(bytes)}"`);
      return { quads: [[query.subject, TEXT, texts.get(bytes)]], ttlMs: HOUR_MS };
    },
  };
}

/** Serves the items straight from a network, with no agent. */
export function serveItems(network, topic, bytesOf) {
  const provider = itemProvider(topic, bytesOf);
  network.serve({
    providedTopics: provider.topics,
    cachedTopics: () => new Set(),
    copies: () => [],
    onChange: () => () => {},
    async provide(query) {
      const { quads, ttlMs } = provider.answer(query);
      const issuedAt = Date.now();
      return {
        query,
        quads,
        provider: network.id,
        issuedAt,
        expiresAt: issuedAt + ttlMs,
        sizeBytes: bytesOf(query),
      };
    },
  });
}
