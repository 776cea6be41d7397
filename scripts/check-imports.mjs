// Imports point down the list of layers, and the layers that run in simulation touch no real clock or dice.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';

const LAYERS =
  'cli lab ui server node browser runtime rdfjs agent peers provider content store cache rules profile geo formats model util'.split(
    ' ',
  );
const SIMULATED = new Set(['agent', 'cache', 'rules', 'profile']);
const IMPORT = /(?:from|import)\s*\(?\s*'(\.[^']*)'/g;
const AMBIENT =
  /\b(Date\.now|Math\.random|setTimeout|setInterval|performance\.now|DateTime\.now)\(|new Date\(\)/g;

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
  }
  if (!SIMULATED.has(layer)) continue;
  for (const [call] of text.matchAll(AMBIENT)) problems.push(`${file}: calls ${call}; use the injected one`);
}
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
