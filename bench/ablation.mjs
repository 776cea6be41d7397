// What each of adaptive's settings earns: the points of hit ratio that are lost when it is 0.
// Usage: node bench/ablation.mjs CHECKINS.csv.gz
import { availableParallelism } from 'node:os';
import { formatTable, print } from '../dist/cli/print.js';
import { compare } from '../dist/lab/compare/compare.js';
import { DAY_MS } from '../dist/util/clock.js';

const [trace] = process.argv.slice(2);
if (!trace) {
  console.error('Name a trace: node bench/ablation.mjs CHECKINS.csv.gz');
  process.exit(2);
}
const SETTINGS = ['profile', 'frequency', 'recency', 'sequence', 'time', 'distance', 'size', 'learning'];
const plain = { users: 'odd', sizes: [{ bytes: 8192 }], prefetch: 'off' };
const expiring = { users: 'odd', sizes: [{ bytes: 4096 }], answerBytes: 1024, ttlMs: DAY_MS, budget: 3 };
const small = { seeds: 3, sizes: [{ fraction: 0.1 }], prefetch: 'on' };
const WORKLOADS = {
  'check-ins': [{ trace }, plain],
  'check-ins, expiring': [{ trace }, expiring],
  town: [{ scenario: 'town' }, { ...small, agents: 20 }],
  'paper-day': [{ scenario: 'paper-day' }, small],
};

async function hitRatios(settings) {
  const ratios = [];
  for (const [input, options] of Object.values(WORKLOADS)) {
    const common = { policies: ['adaptive'], seed: '1', settings, threads: availableParallelism() };
    const { runs } = await compare(input, { ...common, ...options });
    ratios.push(100 * runs[0].hitRatio);
  }
  return ratios;
}

const whole = await hitRatios({});
const rows = [['(hit ratio with all)', ...whole.map((ratio) => ratio.toFixed(1))]];
for (const name of SETTINGS) {
  const without = await hitRatios({ [name]: 0 });
  rows.push([name, ...without.map((ratio, index) => (whole[index] - ratio).toFixed(1))]);
}
print(formatTable(['setting', ...Object.keys(WORKLOADS)], rows));
