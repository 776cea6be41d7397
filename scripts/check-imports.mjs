// Imports point down the list of layers, and the layers that run in simulation touch no real clock or dice.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';

const LAYERS =
  'cli lab ui server node browser api runtime rdfjs agent web files peers provider store cache rules profile geo formats model util'.split(
    ' ',
  );
/** The same holds between the subfolders of these. A file that lies directly in one stands at `.`. */
const SUBFOLDERS = {
  agent: '. hoard query context options.js reports.js pack-report.js',
  web: 'pages gateway sites archive syntax',
  files:
    '. folder edits transfer view manifests sync home copies catalogue disk blocks http types.js content',
};
const SIMULATED = new Set(['agent', 'files', 'cache', 'rules', 'profile']);
const IMPORT = /(?:from|import)\s*\(?\s*'(\.[^']*)'/g;
const AMBIENT =
  /\b(Date\.now|Math\.random|setTimeout|setInterval|performance\.now|DateTime\.now)\(|new Date\(\)/g;

function placeOf(path, order) {
  const [, name] = path.replace(/\.ts$/, '.js').split(sep);
  return order.indexOf(order.includes(name) ? name : '.');
}

const root = process.argv[2] ?? 'src';
const problems = [];
for (const file of readdirSync(root, { recursive: true })) {
  if (!/\.tsx?$/.test(file) || file === 'index.ts') continue;
  const text = readFileSync(join(root, file), 'utf8');
  const layer = file.split(sep)[0];
  if (!LAYERS.includes(layer)) problems.push(`${file}: not in a known layer`);
  for (const [, target] of text.matchAll(IMPORT)) {
    const targetLayer = join(dirname(file), target).split(sep)[0];
    if (LAYERS.indexOf(targetLayer) < LAYERS.indexOf(layer)) problems.push(`${file}: imports up, ${target}`);
    const order = targetLayer === layer ? (SUBFOLDERS[layer]?.split(' ') ?? []) : [];
    const [from, to] = [file, join(dirname(file), target)].map((path) => placeOf(path, order));
    if (to < from) problems.push(`${file}: imports up within ${layer}, ${target}`);
  }
  if (!SIMULATED.has(layer)) continue;
  for (const [call] of text.matchAll(AMBIENT)) problems.push(`${file}: calls ${call}; use the injected one`);
}
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
