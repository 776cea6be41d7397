import { describe, expect, test } from 'vitest';
import { ATTACKS } from '../support/faults/byzantine-peer.js';
import { runFaults } from '../support/faults/fault-run.js';

/** Between them these draw every attack. */
const SEEDS = [6, 1, 4, 5, 14];
const FORGER_SEED = 10;
/** Here a node is a neighbour of both origins. */
const OVERLAP_SEED = 8;

/** The agent's network, with `fetchAll` replaced. */
const withFetchAll = (fetchAll) => ({
  agent: (options) => {
    const { network } = options;
    const get = (_, name) => {
      if (name === 'fetchAll') return (query, how) => fetchAll(network, query, how);
      return typeof network[name] === 'function' ? network[name].bind(network) : network[name];
    };
    return { ...options, network: new Proxy(network, { get }) };
  },
});

const withParts = (change) =>
  withFetchAll(async (network, query, how) => {
    const gathered = await network.fetchAll(query, how);
    return { ...gathered, parts: change(gathered.parts) };
  });

describe('fault runs', () => {
  test('break no rule, though every kind of fault comes up', async () => {
    const reports = [];
    for (const seed of SEEDS) reports.push(await runFaults(seed));
    expect(reports.flatMap(({ violations }) => violations)).toEqual([]);
    expect(new Set(reports.flatMap(({ attacks }) => attacks)).size).toBe(ATTACKS.length);
    for (const name of [
      'answered',
      'hits',
      'storedBlocks',
      'refusedBlocks',
      'merged',
      'incomplete',
      'pushes',
      'partitions',
      'relayed',
      'refused',
      'rejected',
    ]) {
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
    ['expired', withParts((parts) => parts.map((part) => ({ ...part, freshUntil: Infinity })))],
    [
      'partial',
      withFetchAll(async (network, query, how) => ({
        parts: (await network.fetchAll(query, how)).parts.slice(0, 1),
        missing: [],
        absent: [],
      })),
    ],
    [
      'wrong',
      withFetchAll((network, query) =>
        network.fetchAll(new query.constructor(query.subject.replace(/.$/, '0'), null, null)),
      ),
    ],
    ['leaked', { devices: (devices) => ({ ...devices, isPaired: () => true }) }],
    ['over bound', { agent: (options) => ({ ...options, cacheBytes: 1e9 }) }],
    ['unended', withFetchAll(() => new Promise(() => {}))],
    ['not healed', withFetchAll((network, query) => network.fetchAll(query, { private: true }))],
  ])('catch a node that is broken on purpose: %s', async (rule, sabotage) => {
    const { violations } = await runFaults(rule === 'partial' ? OVERLAP_SEED : FORGER_SEED, sabotage);
    expect(violations.map((violation) => violation.rule)).toContain(rule);
  });
});
