import type { Command } from 'commander';
import { DEFAULT_POLICY, policyNamed } from '../../cache/policies/registry.js';
import { formatBytes, parseBytes } from '../../formats/units.js';
import { policyNotes } from '../../lab/compare/notes.js';
import { DEFAULT_SEED } from '../../lab/compare/options.js';
import { generateWorkload } from '../../lab/scenario/generate-workload.js';
import { DEFAULT_SCENARIO, loadScenario, type Scenario } from '../../lab/scenario/load.js';
import { isPolicyModule, loadPolicyModules } from '../../lab/simulator/policy-module.js';
import { SWARM_LIMITS } from '../../lab/swarm/limits.js';
import { Swarm, type SwarmResult } from '../../lab/swarm/swarm.js';
import { SWARM_METHOD } from '../../lab/swarm/swarm-source.js';
import { SwarmView } from '../../lab/swarm/swarm-view.js';
import { LimitError } from '../../model/errors.js';
import { type Server, startServer } from '../../server/server.js';
import { SECOND_MS } from '../../util/clock.js';
import { printable } from '../../util/text.js';
import { flag, numberFlag, repeated } from '../flags.js';
import { print, printJson, warn } from '../print.js';
import { formatRuns, wrapped } from '../run-table.js';
import { showFrames, showLines } from '../swarm-display.js';
import { openInApp } from '../system-app.js';

/** How long a run takes unless a speed is given, and the speed below which a short one is not slowed. */
const DEFAULT_RUN_MS = 40 * SECOND_MS;
const MIN_DEFAULT_SPEED = 1800;
const MAX_PROBLEMS = 5;

interface Flags {
  readonly agents?: number;
  readonly days?: number;
  readonly speed?: number;
  readonly policy: string;
  readonly prefetch: boolean;
  readonly cacheSize?: number;
  readonly seed: string;
  readonly listen?: string;
  readonly peer?: string[];
  readonly port: number;
  readonly open: boolean;
  readonly json?: boolean;
}

export function define(command: Command): void {
  const { agents, slowest, fastest } = SWARM_LIMITS;
  command
    .argument('[scenario]', 'a bundled scenario or a file', DEFAULT_SCENARIO)
    .option('--agents <n>', 'how many agents, besides the providers', numberFlag(1, agents, 'whole number'))
    .option('--days <d>', 'how many days to play', numberFlag(0.001, 366))
    .option(
      '--speed <x>',
      `times real time (default: the run in ${DEFAULT_RUN_MS / SECOND_MS} s or less)`,
      numberFlag(slowest, fastest),
    )
    .option('--policy <name>', 'the eviction policy, or the path of your own module', DEFAULT_POLICY)
    .option('--no-prefetch', 'fetch only what is asked for')
    .option('--cache-size <size>', "each agent's, such as 64KiB (default: the scenario's)", flag(parseBytes))
    .option('--seed <s>', 'picks the requests and outages', DEFAULT_SEED)
    .option('--listen <multiaddr>', 'let other swarms join, such as /ip4/0.0.0.0/tcp/4001')
    .option('--peer <multiaddr>', 'a swarm or a node to join (repeatable)', repeated)
    .option('--port <n>', "the live view's; 0 picks a free one", numberFlag(0, 65_535, 'whole number'), 0)
    .option('--no-open', 'do not open the live view in the browser')
    .option('--json', 'print the result as JSON')
    .action(run);
}

async function run(source: string, flags: Flags): Promise<void> {
  // npm passes Ctrl-C on although its child has had it too, so a second signal must do no harm.
  const stopping = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => stopping.abort());
  if (isPolicyModule(flags.policy)) await loadPolicyModules([flags.policy]);
  else policyNamed(flags.policy);
  const scenario = await loadScenario(source, { agents: flags.agents, days: flags.days });
  if (Math.max(scenario.agents.length, scenario.providers.length) > SWARM_LIMITS.agents) {
    throw new LimitError(
      `a live swarm has at most ${SWARM_LIMITS.agents} agents and as many providers; give --agents, or use "daypack compare"`,
    );
  }
  const swarm = new Swarm(generateWorkload(scenario, flags.seed), {
    policy: flags.policy,
    prefetch: flags.prefetch,
    cacheBytes: flags.cacheSize ?? scenario.cacheBytes,
    speed:
      flags.speed ??
      Math.max(MIN_DEFAULT_SPEED, Math.round((scenario.end - scenario.start) / DEFAULT_RUN_MS)),
    listen: flags.listen,
    peers: flags.peer,
  });
  const problems = new Set<string>();
  swarm.events.on('problem', ({ message }) => problems.size < MAX_PROBLEMS && problems.add(message));
  const say = flags.json ? warn : print;
  const isOnTerminal = !flags.json && process.stdout.isTTY === true && process.env.TERM !== 'dumb';
  let server: Server | undefined;
  try {
    say(heading(scenario, swarm));
    await swarm.start(stopping.signal);
    const view = new SwarmView(swarm, scenario);
    server = await startServer({ port: flags.port, routes: view.routes });
    if (flags.listen !== undefined) {
      for (const address of swarm.gateway?.network.addresses() ?? [])
        say(`Join with: daypack swarm --peer ${address}`);
    }
    say(`\nWatch and steer it live: ${server.url}/\n`);
    if (isOnTerminal && flags.open) await openInApp(server.url);

    const hide = isOnTerminal ? showFrames(view.observer, process.stdout) : showLines(view.observer, say);
    const result = await swarm.run(stopping.signal).finally(hide);
    for (const problem of problems) warn(`daypack: ${printable(problem)}`);
    if (flags.json) printJson(result);
    else print(report(result));
    if (isOnTerminal) await waitForViewers(view, stopping.signal);
  } finally {
    await server?.close();
    await swarm.stop();
  }
}

function heading({ name, agents, providers }: Scenario, { variants, clock }: Swarm): string {
  const count = (things: readonly unknown[], noun: string): string =>
    `${things.length} ${noun}${things.length === 1 ? '' : 's'}`;
  const peers = `${count(agents, 'agent')} and ${count(providers, 'provider')}`;
  const pace = `${clock.speed} times real time`;
  return `${printable(name)}: ${peers} on libp2p, ${formatBytes(variants[0].cacheBytes)} caches, ${pace}. Ctrl-C stops.`;
}

function report({ totals, baselines, complete, network }: SwarmResult): string {
  const elsewhere =
    network.answersFromElsewhere > 0
      ? ` ${network.answersFromElsewhere} answers came from outside this swarm.`
      : '';
  return [
    '',
    ...(complete ? [] : ['Stopped early. The figures so far:']),
    formatRuns([totals, ...baselines]),
    '',
    wrapped(
      `The swarm ran ${totals.policy} with prefetch ${totals.prefetch ? 'on' : 'off'}. ${SWARM_METHOD}`,
    ),
    ...policyNotes([totals, ...baselines].map(({ policy }) => policy)),
    '',
    `${network.peers} peers made ${network.dials} dials, of which ${network.failedDials} failed.${elsewhere}`,
  ].join('\n');
}

/** Stays for as long as somebody has the page open. */
async function waitForViewers(view: SwarmView, signal: AbortSignal): Promise<void> {
  if (signal.aborted || !view.isWatched) return;
  print('The live view is still open. Close it, or press Ctrl-C, to end.');
  await new Promise((resolve) => {
    signal.addEventListener('abort', resolve);
    view.events.on('unwatched', resolve);
  });
}
