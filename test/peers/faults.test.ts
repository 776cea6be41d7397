import { describe, expect, test } from 'vitest';
import { ATTACKS } from '../support/faults/byzantine-peer.js';
import { runFaults } from '../support/faults/fault-run.js';

/** Between them these draw every attack. */
const SEEDS = [6, 1, 3, 8, 10];
const FORGER_SEED = 10;

/** The agent's network, with `fetch` replaced. */
const withFetch = (fetch) => ({
  agent: (options) => {
    const { network } = options;
    const bound = Object.fromEntries(
      ['canReach', 'onReach', 'subscribe', 'serve'].map((name) => [name, network[name].bind(network)]),
    );
    return {
      ...options,
      network: { ...bound, id: network.id, fetch: (query, how) => fetch(network, query, how) },
    };
  },
});

describe('fault runs', () => {
  test("a relay's copy does not overtake the first reading of a skewed origin's clock", async () => {
    expect((await runFaults(572)).violations).toEqual([]);
  });

  test('break no rule, though every kind of fault comes up', async () => {
    const reports = [];
    for (const seed of SEEDS) reports.push(await runFaults(seed));
    expect(reports.flatMap(({ violations }) => violations)).toEqual([]);
    expect(new Set(reports.flatMap(({ attacks }) => attacks)).size).toBe(ATTACKS.length);
    for (const name of ['answered', 'hits', 'pushes', 'partitions', 'relayed', 'refused', 'rejected']) {
      expect(
        reports.some(({ counts }) => counts[name] > 0),
        name,
      ).toBe(true);
    }
    expect(await runFaults(SEEDS[0])).toEqual(reports[0]);
  });

  test.each([
    [
      'forged',
      {
        keys: (keys) => ({
          id: keys.id,
          sha256: () => keys.sha256(),
          sign: (message) => keys.sign(message),
          verify: () => true,
        }),
      },
    ],
    [
      'expired',
      withFetch(async (network, query) => ({ ...(await network.fetch(query)), freshUntil: Infinity })),
    ],
    [
      'wrong',
      withFetch((network, query) =>
        network.fetch(new query.constructor(query.subject.replace(/.$/, '0'), null, null)),
      ),
    ],
    ['over bound', { agent: (options) => ({ ...options, cacheBytes: 1e9 }) }],
    ['unended', withFetch((network, query) => network.fetch(query).catch(() => new Promise(() => {})))],
    ['not healed', withFetch((network, query) => network.fetch(query, { private: true }))],
  ])('catch a node that is broken on purpose: %s', async (rule, sabotage) => {
    const { violations } = await runFaults(FORGER_SEED, sabotage);
    expect(violations.map((violation) => violation.rule)).toContain(rule);
  });
});
