// Seeded fault runs: node bench/faults.mjs [SEEDS=1000] [FIRST_SEED=1]. One seed replays exactly.
import { importTs } from './support/import-ts.mjs';

const { runFaults } = await importTs(new URL('../test/support/faults/fault-run.ts', import.meta.url));

const [seeds = 1000, first = 1] = process.argv.slice(2).map(Number);
if (!Number.isInteger(seeds) || !Number.isInteger(first) || seeds < 1) {
  console.error('usage: node bench/faults.mjs [SEEDS] [FIRST_SEED]');
  process.exit(2);
}

const totals = { seeds, failedSeeds: 0 };
for (let seed = first; seed < first + seeds; seed++) {
  const { counts, attacks, violations } = await runFaults(seed);
  for (const [name, count] of Object.entries(counts)) totals[name] = (totals[name] ?? 0) + count;
  if (violations.length > 0) {
    totals.failedSeeds++;
    const [{ rule, detail }] = violations;
    console.log(
      `seed ${seed} (${attacks.join(', ')}): ${violations.length} violations, first ${rule}: ${detail}`,
    );
  }
  if ((seed - first + 1) % 100 === 0) console.error(`${seed - first + 1} of ${seeds} seeds`);
}
console.table(totals);
process.exitCode = totals.failedSeeds > 0 ? 1 : 0;
