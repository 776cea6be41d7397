// Moves one large file, and many small ones, over loopback with each tool in turn.
// Usage: npm --prefix bench/transfer ci; node bench/transfer/run.mjs [--mib 1024] [--files 10000] [--rounds 1] [TOOL…]
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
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
        const target = join(work, 'folder', 'source');
        mkdirSync(dirname(target), { recursive: true });
        // No tool should pay for what the one before it left unwritten.
        execFileSync('sync', ['--file-system', folder]);
        const result = await TOOLS[name]({ source, target, work, sizeBytes, fileCount: files.length });
        if (!result.isUnsaved && (await digestOf(target)) !== digest)
          throw new Error(`${name} gave other bytes`);
        results.get(name).push(result);
        console.error(`${name}: ${Math.round(result.transfer.wallMs)} ms`);
      }
    }
    const rows = [...results].map(([name, rounds]) => {
      const seconds = (msOf) => {
        const medianMs = rounds.map(msOf).sort((a, b) => a - b)[rounds.length >> 1];
        return medianMs === undefined ? null : Number((medianMs / 1000).toFixed(2));
      };
      const row = {
        'hashed before, s': seconds(({ transfer }) => transfer.wallMs),
        'its CPU s': seconds(({ transfer }) => transfer.cpuMs),
        'with hashing, s': seconds(
          ({ unhashedMs, prepare, transfer }) => unhashedMs ?? (prepare?.wallMs ?? 0) + transfer.wallMs,
        ),
        'then saved, s': seconds(({ save }) => save?.wallMs),
        note: rounds[0].note ?? '',
      };
      return [name, row];
    });
    console.log(`${title}, ${(sizeBytes / MiB).toFixed(0)} MiB`);
    console.table(Object.fromEntries(rows));
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
