// SPARQL over two provider processes with 1,000,000 triples between them: how much a selective join moves, and how a
// warm query compares with the engine alone on the triples that it needs.
// Usage: node bench/sparql.mjs [PEOPLE]
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import oxigraph from 'oxigraph';
import { formatTable } from '../dist/cli/print.js';
import { startNode } from '../dist/node/start-node.js';
import { ON_LOOPBACK, spawnAgent } from './agent-process.mjs';

const PEOPLE = Number(process.argv[2] ?? 200_000);
const TRIPLES_EACH = 5;
const ROUNDS = 41;
const NS = 'http://bench.example/';
const PREFIX = `PREFIX : <${NS}>\n`;
const QUERIES = {
  'one person': '?who a :Person ; :mail "m77" ; :knows ?friend . ?friend :name ?name',
  'a team': '?who :team :t7 ; :name ?name ; :knows ?friend . ?friend :mail ?mail',
  'ten teams': 'VALUES ?team { :t0 :t1 :t2 :t3 :t4 :t5 :t6 :t8 :t9 :t10 } ?who :team ?team ; :name ?name',
};

const folder = mkdtempSync(join(tmpdir(), 'daypack-bench-'));
const files = [
  (index) => `a :Person ; :name "Person ${index}" ; :team :t${Math.floor(index / 100)}`,
  (index) => `:mail "m${index}" ; :knows :p${(index * 7919 + 1) % PEOPLE}`,
].map((describe, part) => {
  const file = join(folder, `part${part}.ttl`);
  writeFileSync(
    file,
    PREFIX + Array.from({ length: PEOPLE }, (_, index) => `:p${index} ${describe(index)} .\n`).join(''),
  );
  return file;
});
const providers = await Promise.all(
  files.map((file) => spawnAgent([...ON_LOOPBACK, '--data', `${file}.data`, '--provide', file])),
);
try {
  const rows = [];
  for (const [name, pattern] of Object.entries(QUERIES)) rows.push([name, ...(await measure(pattern))]);
  console.log(
    `${(PEOPLE * TRIPLES_EACH).toLocaleString('en-US')} triples. Warm times are medians of ${ROUNDS}, taken in turns.`,
  );
  console.log('"evaluated" defeats the reuse of results with RAND(), so that the engine runs each time.');
  const header = [
    'query',
    'rows',
    'triples moved',
    'of all',
    'cold ms',
    'engine ms',
    'warm ms',
    'ratio',
    'evaluated ms',
    'ratio',
  ];
  console.log(formatTable(header, rows));
} finally {
  await Promise.all(providers.map((provider) => provider.stop()));
  rmSync(folder, { recursive: true });
}

async function measure(pattern) {
  const { agent, sparql, stop } = await startNode({
    peers: providers.flatMap(({ addresses }) => addresses),
    prefetch: false,
  });
  let moved = 0;
  agent.on('fetch', ({ fetched }) => {
    moved += fetched.answer.quads.length;
  });
  const query = `${PREFIX}SELECT * { ${pattern} }`;
  const unrepeatable = query.replace('{', '{ { FILTER (RAND() < 2) }');
  await sparql.query('ASK {}');
  const coldMs = await timed(() => sparql.query(query));
  const movedCold = moved;
  const { results } = await sparql.query(query);

  // The engine alone gets just the triples of the result, and its rows are read as Daypack's are.
  const store = new oxigraph.Store();
  const template = pattern.replace(/VALUES.*?}/, '');
  const graph = await sparql.query(`${PREFIX}CONSTRUCT { ${template} } { ${pattern} }`);
  const termOf = ({ type, value }) => (type === 'uri' ? oxigraph.namedNode(value) : oxigraph.literal(value));
  for (const { subject, predicate, object } of graph.results.bindings)
    store.add(oxigraph.quad(...[subject, predicate, object].map(termOf)));
  const alone = () => JSON.parse(store.query(query, { results_format: 'json' }));
  if (alone().results.bindings.length !== results.bindings.length) throw new Error('the results differ');

  const runs = [alone, () => sparql.query(query), () => sparql.query(unrepeatable)];
  const times = runs.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, run] of runs.entries()) times[index].push(await timed(run));
  }
  await stop();
  const [engineMs, ...ours] = times.map((each) => each.sort((a, b) => a - b)[ROUNDS >> 1]);
  return [
    results.bindings.length,
    movedCold,
    `${((100 * movedCold) / (PEOPLE * TRIPLES_EACH)).toFixed(4)}%`,
    coldMs.toFixed(0),
    engineMs.toFixed(2),
    ...ours.flatMap((ms) => [ms.toFixed(2), (ms / engineMs).toFixed(2)]),
  ];
}

async function timed(run) {
  const start = performance.now();
  await run();
  return performance.now() - start;
}
