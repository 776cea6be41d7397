import { applyEdits, format } from 'jsonc-parser';
import { micromark } from 'micromark';
import { gfmTable, gfmTableHtml } from 'micromark-extension-gfm-table';
import type { VNode } from 'preact';
import { nameOf } from '../../files/content/paths.js';
import { findHeader } from '../../formats/table/header.js';
import { readRecords } from '../../formats/table/records.js';
import { decodeText } from '../../formats/text-file.js';
import { KiB, MiB } from '../../model/limits.js';
import { Table } from '../common/table.js';
import { DocumentFrame } from './document-frame.js';

export const MAX_TEXT_BYTES = 4 * MiB;
/** Laying out longer Markdown or JSON would hold the page up, so it is shown as it is. */
const MAX_LAID_OUT_CHARACTERS = 256 * KiB;
const MAX_TABLE_ROWS = 1000;
const MARKDOWN_STYLE =
  '<style>body{font:16px/1.5 system-ui,sans-serif;overflow-wrap:anywhere}img{max-width:100%}pre{overflow:auto}table{border-collapse:collapse}td,th{border:1px solid #8886;padding:4px 8px}</style>';

/** A name with no extension, such as `README`, is tried as text too. */
export function isText(type: string, path: string): boolean {
  return /^text\/|^application\/(.+\+)?(json|xml|toml|sql|x-sh)$/.test(type) || !nameOf(path).includes('.');
}

/** Undefined if the bytes are not text after all. */
export async function showText(
  path: string,
  type: string,
  bytes: Uint8Array,
  isCut: boolean,
): Promise<VNode | undefined> {
  let text: string;
  try {
    // A cut in the middle of a character would make the rest look like another encoding.
    text = decodeText(isCut ? bytes.subarray(0, bytes.lastIndexOf(0x0a) + 1 || undefined) : bytes);
  } catch {
    return undefined;
  }
  const isShort = text.length <= MAX_LAID_OUT_CHARACTERS;
  if (/html/.test(type)) return <DocumentFrame path={path} html={text} />;
  if (type === 'text/markdown' && isShort) {
    const html = micromark(text, { extensions: [gfmTable()], htmlExtensions: [gfmTableHtml()] });
    return <DocumentFrame path={path} html={MARKDOWN_STYLE + html} />;
  }
  // Parsing JSON and writing it again would round its large numbers.
  if (/json$/.test(type) && isShort)
    text = applyEdits(text, format(text, undefined, { insertSpaces: true, tabSize: 2 }));
  return (
    (/csv|tab-separated/.test(type) && tableOf(text)) || (
      <pre class="text">{text || 'This file is empty.'}</pre>
    )
  );
}

/** Undefined if the text cannot be read as a table. */
function tableOf(saved: string): VNode | undefined {
  const text = saved.replace(/\r\n?/g, '\n');
  const header = findHeader(text, () => 0);
  if (!header) return undefined;
  const titles: string[] = [];
  const rows: string[][] = [];
  try {
    for (const { line, cells } of readRecords(text, { separator: header.separator, firstLine: 1 })) {
      if (line < header.line) titles.push(cells.join(' '));
      else if (rows.push(cells) > MAX_TABLE_ROWS + 1) break;
    }
  } catch {
    return undefined;
  }
  const [columns = [], ...body] = rows;
  return (
    <>
      {titles.length > 0 && <p>{titles.join(' ')}</p>}
      <Table columns={columns} rows={body.slice(0, MAX_TABLE_ROWS)} />
      {body.length > MAX_TABLE_ROWS && <p class="muted">These are the first {MAX_TABLE_ROWS} rows.</p>}
    </>
  );
}
