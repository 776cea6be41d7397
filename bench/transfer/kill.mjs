// Kills a home node or a laptop with SIGKILL, over and over: first in mid-transfer, and then while edits go home.
// Usage: node bench/transfer/kill.mjs [KILLS] [transfers|edits]
import { killDuringEdits } from './kill/edits.mjs';
import { killDuringTransfers } from './kill/transfers.mjs';

const kills = Number(process.argv[2] ?? 40);
const RUNS = { transfers: killDuringTransfers, edits: killDuringEdits };

for (const name of process.argv[3] ? [process.argv[3]] : Object.keys(RUNS)) {
  const { summary, faults } = await RUNS[name](kills);
  for (const fault of faults) console.error(fault);
  console.log(`${summary}; ${faults.length} faults`);
  if (faults.length > 0) process.exitCode = 1;
}
