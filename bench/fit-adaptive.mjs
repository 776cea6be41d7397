// Fits the starting weights in src/cache/policies/adaptive/signals.ts, by maximum likelihood, to the
// even-numbered people of a check-in trace. The odd-numbered people only score the fit.
// Usage: node bench/fit-adaptive.mjs CHECKINS.csv.gz
import { DemandModel } from '../dist/cache/policies/adaptive/demand-model.js';
import {
  SIGNAL_COUNT as COUNT,
  describeMoment,
  describePast,
  FIRST_TIMED,
  SIGNALS,
  values,
} from '../dist/cache/policies/adaptive/signals.js';
import { plainContext } from '../dist/cache/policy-context.js';
import { parseTrace, readTraceText } from '../dist/lab/trace/read.js';
import { halfOf } from '../dist/lab/trace/trace.js';

const PASSES = 8;
const BATCH = 256;
/** The weight of the L2 penalty. */
const SHRINK = 1e-4;
/** Each person's first requests have too few habits to choose from. */
const UNFITTED_SHARE = 0.2;
/** "Several requests off" is each of these, after the next. */
const AHEAD = [1, 2, 3, 4];

/** For each request for a known query: every habit's signals, which was chosen, and which were chosen later. */
function samplesOf({ zone, rows }) {
  const demand = new DemandModel(plainContext(0, { zone, settings: { learning: 0 } }));
  const { routine, table } = demand;
  return rows.flatMap(({ query, at, location }, turn) => {
    const moment = routine.momentAt(at);
    describePast(table, at, rows[turn - 1]?.location);
    describeMoment(table, moment);
    const signals = values.slice(0, table.habits.length * COUNT);
    const indexAt = (step) => table.find(rows[turn + step]?.query.key)?.index ?? [];
    const sample = { ...moment, signals, next: [0].flatMap(indexAt), ahead: AHEAD.flatMap(indexAt) };
    demand.asked(query, at);
    if (location) demand.moved(location, at);
    return turn < rows.length * UNFITTED_SHARE ? [] : sample;
  });
}

/** The log-likelihood of the choices under one weight for each signal. Writes its slope. */
function score(signals, chosen, weights, slope) {
  const odds = new Float64Array(signals.length / COUNT);
  for (let habit = 0; habit < odds.length; habit++) {
    let sum = 0;
    for (let index = 0; index < COUNT; index++) sum += weights[index] * signals[habit * COUNT + index];
    odds[habit] = Math.exp(sum);
  }
  const total = odds.reduce((sum, each) => sum + each);
  slope.fill(0);
  for (let habit = 0; habit < odds.length; habit++) {
    const surprise = chosen.filter((each) => each === habit).length - (chosen.length * odds[habit]) / total;
    for (let index = 0; index < COUNT; index++) slope[index] += surprise * signals[habit * COUNT + index];
  }
  return chosen.reduce((sum, habit) => sum + Math.log(odds[habit] / total), 0);
}

/** The mean log-likelihood of a model whose weights are a blend of some columns. Adds to the columns' slopes. */
function evaluate(samples, { target, sharesOf, fitted }, columns, slopes) {
  const [weights, slope] = [new Float64Array(COUNT), new Float64Array(COUNT)];
  let [likelihood, choices] = [0, 0];
  for (const sample of samples) {
    if (sample[target].length === 0) continue;
    const shares = sharesOf(sample);
    weights.fill(0);
    for (const [column, share] of shares.entries())
      for (const index of fitted) weights[index] += share * columns[column * COUNT + index];
    likelihood += score(sample.signals, sample[target], weights, slope);
    choices += sample[target].length;
    for (const [column, share] of shares.entries())
      for (const index of fitted) slopes[column * COUNT + index] += share * slope[index];
  }
  for (let index = 0; index < slopes.length; index++) slopes[index] /= choices;
  return likelihood / choices;
}

/** Adam (Kingma and Ba 2015), in batches that each draw from all people. */
function fit(samples, model, size) {
  const [columns, mean, square] = [0, 0, 0].map(() => new Float64Array(size));
  const count = Math.ceil(samples.length / BATCH);
  const batches = Array.from({ length: count }, (_, batch) =>
    samples.filter((_, at) => at % count === batch),
  );
  for (let step = 0; step < PASSES * count; step++) {
    const slopes = new Float64Array(size);
    evaluate(batches[step % count], model, columns, slopes);
    const rate = 0.06 * (1 - step / (PASSES * count));
    for (let index = 0; index < size; index++) {
      const slope = slopes[index] - SHRINK * columns[index];
      mean[index] += 0.1 * (slope - mean[index]);
      square[index] += Math.max(0.01, 1 / (step + 1)) * (slope * slope - square[index]);
      columns[index] += (rate * mean[index]) / (Math.sqrt(square[index]) + 1e-8);
    }
  }
  return columns;
}

if (!process.argv[2]) {
  console.error('Name a trace: node bench/fit-adaptive.mjs CHECKINS.csv.gz');
  process.exit(2);
}
const { users } = parseTrace(await readTraceText(process.argv[2]), process.argv[2]);
const [even, odd] = ['even', 'odd'].map((half) => halfOf(users, half).flatMap(samplesOf));
const all = [...SIGNALS.keys()];
const [next, ahead] = [
  { target: 'next', sharesOf: ({ inSession }) => [inSession, 1 - inSession], fitted: all },
  { target: 'ahead', sharesOf: () => [1], fitted: all.filter((index) => index < FIRST_TIMED) },
].map((model) => {
  const columns = fit(even, model, model.sharesOf(even[0]).length * COUNT);
  const [own, other] = [even, odd].map((samples) =>
    evaluate(samples, model, columns, [...columns]).toFixed(4),
  );
  console.error(`${model.target}: log-likelihood ${own} on even people, ${other} on odd`);
  return columns;
});
for (const [index, [family]] of SIGNALS.entries()) {
  const row = [next[index], next[COUNT + index], ahead[index]];
  console.log(`['${family}', ${row.map((weight) => Number(weight.toFixed(2))).join(', ')}],`);
}
