import { escapeHtml } from '../../util/html.js';
import { element } from './html.js';
import type { Report, ReportTable, Section } from './report.js';
import { STYLE } from './style.js';
import { tableOf } from './table.js';

/** One file that needs no network and runs no script. */
export async function renderPage({
  title,
  summary,
  verdict,
  notes,
  runs,
  table,
  sections,
}: Report): Promise<string> {
  const drawn: string[] = [];
  for (const section of sections) drawn.push(await renderSection(section));
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
${element('title', title)}
<style>${STYLE}</style>
</head>
<body>
<main>
<header><small>Daypack</small>${element('h1', title)}
<p class="verdict">${escapeHtml(verdict)}</p>${element('p', summary)}</header>
${drawn.join('\n')}
<section><h2>What is modelled</h2><ul>${notes.map((note) => element('li', note)).join('')}</ul></section>
<section><h2>Every run</h2>${renderTable(table ?? tableOf(runs))}</section>
</main>
</body>
</html>
`;
}

async function renderSection({ heading, text, figures }: Section): Promise<string> {
  const html = typeof figures === 'function' ? await figures() : figures;
  return `<section>${element('h2', heading)}${text ? element('p', text) : ''}<div class="figures">${html.join('\n')}</div></section>`;
}

function renderTable({ header, rows }: ReportTable): string {
  const body = rows.map((row, index) => {
    const cells = row.map((cell) => element('td', cell)).join('');
    return `<tr${row[0] === rows[index - 1]?.[0] ? '' : ' class="first"'}>${cells}</tr>`;
  });
  const head = header.map((cell) => element('th', cell)).join('');
  return `<div class="table" tabindex="0"><table><thead><tr>${head}</tr></thead><tbody>\n${body.join('\n')}\n</tbody></table></div>`;
}
