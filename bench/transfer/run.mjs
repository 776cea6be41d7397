// Moves one large file, and many small ones, over loopback with each tool in turn.
// Usage: npm --prefix bench/transfer ci; node bench/transfer/run.mjs [--mib 1024] [--files 10000] [--rounds 1] [TOOL…]
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { digestOf, MiB, writeFiles } from './support.mjs';
import { TOOLS } from './tools.mjs';

const text = (fallback) => ({ type: 'string', default: fallback });
const { values, positionals } = parseArgs({
  options: { mib: text('1024'), files: text('10000'), rounds: text('1') },
  allowPositionals: true,
});
const names = positionals.length > 0 ? positionals : Object.keys(TOOLS);
// From 1 to 16 KiB, a hundred to a folder.
const smallFiles = Array.from({ length: Number(values.files) }, (_, index) => [
  `${Math.floor(index / 100)}/${index}.txt`,
  1024 + ((index * 7919) % 15_361),
]);
const loads = [
  [`one file of ${values.mib} MiB`, [['large.bin', Number(values.mib) * MiB]]],
  [`${values.files} small files`, smallFiles],
];
const seconds = (step, field = 'wallMs') => (step ? Number((step[field] / 1000).toFixed(2)) : null);

const folder = mkdtempSync(join(tmpdir(), 'daypack-transfer-'));
const [source, work] = ['source', 'work'].map((name) => join(folder, name));
try {
  for (const [title, files] of loads) {
    const sizeBytes = files.reduce((sum, [, size]) => sum + size, 0);
    if (sizeBytes === 0) continue;
    rmSync(source, { recursive: true, force: true });
    writeFiles(source, files);
    const digest = await digestOf(source);
    const results = new Map(names.map((name) => [name, []]));
    for (let round = 0; round < Number(values.rounds); round++) {
      for (const name of names) {
        rmSync(work, { recursive: true, force: true });
        mkdirSync(work);
        // No tool should pay for what the one before it left unwritten.
        execFileSync('sync', ['--file-system', folder]);
        const target = join(work, 'target');
        const result = await TOOLS[name]({ source, target, work, sizeBytes, fileCount: files.length });
        if (!result.isUnsaved && (await digestOf(target)) !== digest)
          throw new Error(`${name} gave other bytes`);
        results.get(name).push(result);
      }
    }
    const rows = [...results].map(([name, rounds]) => {
      const median = rounds.toSorted((a, b) => a.transfer.wallMs - b.transfer.wallMs)[rounds.length >> 1];
      const row = {
        'prepare s': seconds(median.prepare),
        'transfer s': seconds(median.transfer),
        'MB/s': Math.round(sizeBytes / median.transfer.wallMs / 1000),
        'CPU s': seconds(median.transfer, 'cpuMs'),
        'save s': seconds(median.save),
        note: median.note ?? '',
      };
      return [name, row];
    });
    console.log(`${title}, ${(sizeBytes / MiB).toFixed(0)} MiB`);
    console.table(Object.fromEntries(rows));
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
