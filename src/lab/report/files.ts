import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { toCsv } from '../../formats/csv-output.js';
import { InputError, messageOf } from '../../model/errors.js';
import { renderPage } from './page.js';
import type { Report } from './report.js';
import { cellsOf } from './table.js';

export function jsonOf({
  title,
  verdict,
  notes,
  runs,
}: Report): Pick<Report, 'title' | 'verdict' | 'notes' | 'runs'> {
  return { title, verdict, notes, runs };
}

/** Writes the report as JSON, CSV and HTML, and returns the files' paths. */
export async function writeReport(report: Report, folder: string): Promise<string[]> {
  const files = [
    { path: join(folder, 'runs.json'), text: `${JSON.stringify(jsonOf(report), null, 2)}\n` },
    { path: join(folder, 'runs.csv'), text: toCsv(cellsOf(report.runs)) },
    { path: join(folder, 'report.html'), text: await renderPage(report) },
  ];
  try {
    await mkdir(folder, { recursive: true });
    for (const { path, text } of files) await writeFileAtomic(path, text);
  } catch (error) {
    throw new InputError(
      `the report cannot be written (${messageOf(error)}); give another folder with --out`,
      { file: folder },
    );
  }
  return files.map(({ path }) => path);
}
