// Seeded fault runs with edits: node bench/edits.mjs [seeds] [first]
import { importTs } from './support/import-ts.mjs';

const [seeds = 10_000, first = 0] = process.argv.slice(2).map(Number);
const { runEdits } = await importTs(new URL('../test/support/faults/edit-run.ts', import.meta.url));
const totals = {};
let failures = 0;
for (let seed = first; seed < first + seeds; seed++) {
  const { violations, counts, steps } = await runEdits(`edits ${seed}`);
  for (const [name, count] of Object.entries(counts)) totals[name] = (totals[name] ?? 0) + count;
  if (violations.length === 0) continue;
  failures++;
  if (seeds === 1) console.log(steps.join('\n'));
  console.log(`seed ${seed}: ${violations.join('; ')}`);
}
console.log(`${seeds - failures} of ${seeds} seeds were clean`, totals);
process.exitCode = failures > 0 ? 1 : 0;
