import { ageHeaders, fileRoute } from '../../files/http/file-headers.js';
import type { Files, OpenFile } from '../../files/types.js';
import { formatBytes } from '../../formats/units.js';
import { escapeHtml } from '../../util/html.js';
import { reply } from '../reply.js';

/** It holds no script and nothing of a peer's but escaped names, and its links need the server's origin. */
const POLICY =
  "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; sandbox allow-same-origin allow-downloads";
const STYLE =
  ':root{color-scheme:light dark}body{font:16px system-ui;margin:1rem}td,th{padding:.4rem .8rem .4rem 0;text-align:left}a{overflow-wrap:anywhere}';

/** A folder with more files than this is shown one level at a time. */
const MAX_DEEP_FILES = 1000;
const MAX_ROWS = 10_000;

interface IndexRow {
  readonly path: string;
  readonly sizeBytes: number;
  readonly state: string;
}

async function rowsOf(files: Files, folder: string, signal: AbortSignal): Promise<IndexRow[]> {
  const level = await files.browse(folder);
  if (level.reduce((sum, { fileCount }) => sum + fileCount, 0) > MAX_DEEP_FILES) {
    return level.map(({ path, sizeBytes, heldCount, fileCount }) => ({
      path,
      sizeBytes,
      state: `${heldCount} of ${fileCount} held`,
    }));
  }
  return (await files.list(folder, { signal })).map(({ path, sizeBytes, held, outdated, conflict }) => {
    const state = outdated ? 'older copy held' : held ? 'held' : 'not held';
    return { path, sizeBytes, state: conflict ? `${state}; origins differ` : state };
  });
}

/** A page of links to the files in a folder, or with no folder to all files. */
export async function folderIndex(files: Files, signal: AbortSignal, copy?: OpenFile): Promise<Response> {
  const folder = copy?.path ?? '';
  const all = await rowsOf(files, folder, signal);
  const rows = all.slice(0, MAX_ROWS).map(({ path, sizeBytes, state }) => {
    const name = escapeHtml(folder === '' ? path : path.slice(folder.length + 1));
    const link = `<a href="${escapeHtml(fileRoute(path))}">${name}</a>`;
    return `<tr><td>${link}<td>${formatBytes(sizeBytes)}<td>${state}`;
  });
  if (all.length > MAX_ROWS) rows.push(`<tr><td>and ${all.length - MAX_ROWS} more`);
  const title = escapeHtml(folder || 'Files');
  const age = copy?.stale
    ? `<p>This is an old copy, from ${new Date(copy.checkedAt).toUTCString()}.</p>`
    : '';
  const page = `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><title>${title}</title><style>${STYLE}</style><main><h1>${title}</h1>${age}<table><tr><th>File<th>Size<th>State${rows.join('\n')}</table></main></html>`;
  return reply('text/html', page, {
    headers: { 'content-security-policy': POLICY, ...(copy && ageHeaders(copy)) },
  });
}
