import type { ListedFile, OpenFile } from '../../agent/files/types.js';
import { ageHeaders, encodePath } from '../../content/http/file-headers.js';
import { formatBytes } from '../../formats/units.js';
import type { Content } from '../call.js';

/** It holds no script and nothing of a peer's but escaped names, and its links need the server's origin. */
const POLICY =
  "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; sandbox allow-same-origin allow-downloads";
const STYLE =
  ':root{color-scheme:light dark}body{font:16px system-ui;margin:1rem}td,th{padding:.4rem .8rem .4rem 0;text-align:left}a{overflow-wrap:anywhere}';

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

function stateOf({ held, outdated, conflict }: ListedFile): string {
  const state = outdated ? 'older copy held' : held ? 'held' : 'not held';
  return conflict ? `${state}; origins differ` : state;
}

/** A page of links to the files in a folder. */
export function folderIndex(
  folder: string,
  files: readonly ListedFile[],
  copy?: Pick<OpenFile, 'stale' | 'checkedAt' | 'source'>,
): Content {
  const rows = files.map((file) => {
    const name = escaped(folder === '' ? file.path : file.path.slice(folder.length + 1));
    const link = `<a href="/v1/files/${escaped(encodePath(file.path))}">${name}</a>`;
    return `<tr><td>${link}<td>${formatBytes(file.sizeBytes)}<td>${stateOf(file)}`;
  });
  const title = escaped(folder || 'Files');
  const age = copy?.stale
    ? `<p>This is an old copy, from ${new Date(copy.checkedAt).toUTCString()}.</p>`
    : '';
  return {
    type: 'text/html',
    headers: { 'content-security-policy': POLICY, ...(copy && ageHeaders(copy)) },
    body: `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><title>${title}</title><style>${STYLE}</style><main><h1>${title}</h1>${age}<table><tr><th>File<th>Size<th>State${rows.join('\n')}</table></main></html>`,
  };
}
