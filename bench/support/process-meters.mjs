// What Linux knows of a running process, so that no figure rests on the product's own counters.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const QUIET_FOR_MS = 3000;
const QUIET_CPU_MS = 100;
const LONGEST_WAIT_MS = 90_000;

/** The CPU time of its living threads, which the scheduler counts far more finely than /proc/PID/stat does. */
export function cpuMs(pid) {
  const nanoseconds = readdirSync(`/proc/${pid}/task`).map((task) =>
    Number.parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8'), 10),
  );
  return nanoseconds.reduce((sum, each) => sum + each, 0) / 1e6;
}

/** The TCP payload, both ways, of an agent's open connections to its peers. */
export function peerBytes({ pid, url }) {
  const sockets = execFileSync('ss', ['-HOtinp', `sport != :${new URL(url).port}`], { encoding: 'utf8' })
    .split('\n')
    .filter((line) => line.includes(`pid=${pid},`));
  if (sockets.length === 0) throw new Error('the agent has no connection to a peer');
  const counts = [...sockets.join().matchAll(/bytes_(?:sent|received):(\d+)/g)];
  return counts.reduce((sum, [, count]) => sum + Number(count), 0);
}

export async function untilQuiet(pids) {
  const total = () => pids.reduce((sum, pid) => sum + cpuMs(pid), 0);
  for (const deadline = Date.now() + LONGEST_WAIT_MS; Date.now() < deadline; ) {
    const before = total();
    await sleep(QUIET_FOR_MS);
    if (total() - before < QUIET_CPU_MS) return;
  }
  console.error('the agents did not come to rest, so the figures that follow include their other work');
}
