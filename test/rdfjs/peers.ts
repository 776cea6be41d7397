import { onTestFinished } from 'vitest';
import { createAgent } from '../../src/node/create-agent.js';
import { fileWith } from '../lab/files.js';
import { eventually } from '../support/agent-process.js';
import { PREFIXES } from './random-sparql.js';

export async function start(options = {}) {
  const agent = await createAgent({ prefetch: false, ...options });
  onTestFinished(agent.stop);
  return agent;
}

/** A provider for each TriG text, and an agent that is connected to them all. */
export async function swarmOf(texts, { provider, ...options } = {}) {
  const providers = await Promise.all(
    texts.map((text) => start({ provide: fileWith('data.trig', PREFIXES + text), ...provider })),
  );
  const agent = await start({ peers: providers.flatMap(({ addresses }) => addresses), ...options });
  const peerCount = (count) =>
    eventually(async () => {
      if ((await agent.status()).peers.length !== count) throw new Error('the peers have not changed yet');
    });
  await peerCount(texts.length);
  return {
    agent,
    providers,
    ask: (text, queryOptions) => agent.sparql(PREFIXES + text, queryOptions),
    async goOffline() {
      await Promise.all(providers.map((each) => each.stop()));
      await peerCount(0);
    },
  };
}

export const valuesOf = ({ results }, name) => results.bindings.map((row) => row[name]?.value).sort();
