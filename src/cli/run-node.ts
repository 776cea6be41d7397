import type { Routes } from '../api/call.js';
import { weekRoutes } from '../api/week/routes.js';
import { loadedPolicy, loadPolicyModules } from '../lab/simulator/policy-module.js';
import { InputError } from '../model/errors.js';
import { loadRules } from '../node/files/load.js';
import { fileDocument, openTurtle } from '../node/files/turtle-file.js';
import { startMoving } from '../node/moving.js';
import { ownProfileIn } from '../node/saved-settings.js';
import { startNode } from '../node/start-node.js';
import { whenIdle } from '../node/when-idle.js';
import type { LiveNode } from '../runtime/live-node.js';
import { serveNode } from '../server/serve-node.js';
import { checkServerOptions } from '../server/server.js';
import { setupRoutes, withToken } from '../server/setup/routes.js';
import { ensureStoredToken, randomToken } from '../server/token.js';
import { wallClock } from '../util/clock.js';
import { printable } from '../util/text.js';
import { withCommands } from './fixes.js';
import type { NodeFlags } from './node-flags.js';
import { warn } from './print.js';
import { type RunNote, removeRunNote, writeRunNote } from './run-note.js';
import { stopRequests } from './stop-requests.js';
import { openFile } from './system-app.js';

const EXIT_CHECK_MS = 1000;

export interface RunningNode {
  readonly node: LiveNode;
  readonly url: string;
  /** The token that every request must carry, if there is one. */
  readonly token: string | undefined;
}

/** Runs a node with its HTTP API until it is told to stop. Under `start`, every request needs the token. */
export async function runNode(
  command: RunNote['command'],
  flags: NodeFlags,
  onReady: (running: RunningNode) => unknown,
): Promise<void> {
  const { data, port, host, track, move, location } = flags;
  const needsToken = command === 'start';
  checkServerOptions({ host, token: flags.token ?? (needsToken ? randomToken() : undefined) });
  const node = await startFrom(flags);
  try {
    node.defer(await startMoving(node.agent, wallClock, { track, move, location }));
    const storedToken = await ensureStoredToken(data, node.problems.report);
    const token = flags.token ?? (needsToken ? (storedToken ?? randomToken()) : undefined);
    const launchTokens = new Set<string>();
    const { stop, stopping } = stopRequests();
    const routes = {
      ...setupRoutes(node, { data, launchTokens, openFile, stop }),
      ...(await profileRoutes(node, flags)),
    };
    const { url } = await serveNode(node, { port, host, token, storedToken, launchTokens, routes });
    // A full disk is reported already, and the node runs without the note.
    await writeRunNote(data, { url, command }).catch(() => {});
    await onReady({ node, url, token });
    await stopping;
  } finally {
    await node.stop();
    await removeRunNote(data);
    // node-datachannel can keep the callbacks of a channel that was opening as its connection closed.
    whenIdle(EXIT_CHECK_MS, () => process.exit());
  }
}

async function startFrom(flags: NodeFlags): Promise<LiveNode> {
  const { source, peer, ttl, horizon, policy, cacheSize, belief, ...rest } = flags;
  const { track, move, port, host, token, json, ...options } = rest;
  if (policy) await loadPolicyModules([policy]);
  // A module that fails from the start is refused. Later the node outlives its mistakes, and reports them.
  let onPolicyFailure = (failure: Error): void => {
    throw failure;
  };
  const node = await startNode({
    ...options,
    sources: source,
    peers: peer,
    ttlMs: ttl,
    horizonMs: horizon,
    policy: policy && loadedPolicy(policy, (failure) => onPolicyFailure(failure)),
    cacheBytes: cacheSize,
    beliefs: belief,
    onProblem: (problem) => warn(`daypack: ${printable(withCommands(problem.message))}`),
  });
  onPolicyFailure = node.problems.report;
  return node;
}

/** The Week screen writes to the owner's profile, so it needs the token even where the rest of the API is open. */
async function profileRoutes({ agent, following }: LiveNode, flags: NodeFlags): Promise<Routes> {
  const file = flags.profile ?? (flags.savedSettings ? ownProfileIn(flags.data) : undefined);
  const routes = weekRoutes({
    agent,
    home: () => following.with(undefined),
    rules: flags.rules && (await loadRules(flags.rules)),
    async document() {
      if (file !== undefined) return fileDocument(await openTurtle(file));
      throw new InputError('this node has no profile; run it with "daypack start", or give it --profile');
    },
  });
  return Object.fromEntries(Object.entries(routes).map(([name, route]) => [name, withToken(route)]));
}
