import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../util/clock.js';
import { escapeHtml } from '../../util/html.js';

const AGE_UNITS = [
  ['day', DAY_MS],
  ['hour', HOUR_MS],
  ['minute', MINUTE_MS],
] as const;

const BADGE_STYLE = `
:host { all: initial !important; position: fixed !important; right: 8px !important; bottom: 8px !important; z-index: 2147483647 !important; }
aside { display: flex; gap: 8px; align-items: baseline; max-width: min(420px, 85vw); padding: 3px 10px; border-radius: 12px;
  background: #1d2329; color: #fff; font: 12px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
summary, label { cursor: pointer; }
p { margin: 4px 0; }
input { position: absolute; opacity: 0; }
label:focus-within { outline: 2px solid; }
aside:has(:checked) { display: none; }
@media print { aside { display: none; } }`;

const PAGE_STYLE = `
:root { color-scheme: light dark; font: 17px/1.5 system-ui, sans-serif; }
main { max-width: 38em; margin: 12vh auto; padding: 0 20px; overflow-wrap: anywhere; }`;

function ageText(ageMs: number): string {
  const [unit, unitMs] = AGE_UNITS.find(([, ms]) => ageMs >= ms) ?? [];
  return unit ? new Intl.RelativeTimeFormat('en').format(-Math.floor(ageMs / unitMs), unit) : 'just now';
}

interface Badge {
  readonly url: string;
  readonly fetchedAt: number;
  readonly now: number;
  readonly gaps: readonly string[];
}

/** A badge in a corner that tells a page's age. It needs no script, and a shadow root keeps the page's styles out. */
export function ageBadge({ url, fetchedAt, now, gaps }: Badge): string {
  const summary = `Packed ${ageText(now - fetchedAt)}${gaps.length > 0 ? ', not whole' : ''}`;
  const details = [`A copy of ${url} from ${new Date(fetchedAt).toUTCString()}.`, ...gaps];
  return (
    `<daypack-age><template shadowrootmode="open"><style>${BADGE_STYLE}</style><aside aria-label="Daypack" lang="en">` +
    `<details><summary>${summary}</summary>${details.map((text) => `<p>${escapeHtml(text)}</p>`).join('')}</details>` +
    '<label><input type="checkbox" aria-label="Hide the age of this page">×</label></aside></template></daypack-age>'
  );
}

export interface NoticeText {
  readonly title: string;
  readonly paragraphs: readonly string[];
  readonly links?: readonly { readonly text: string; readonly href: string; readonly isExternal?: boolean }[];
}

/** A page of Daypack's own, in place of one that it cannot show. */
export function noticePage({ title, paragraphs, links = [] }: NoticeText): string {
  const anchors = links.map(
    ({ text, href, isExternal }) =>
      `<p><a href="${escapeHtml(href)}" ${isExternal ? 'target="_blank" rel="noreferrer"' : ''}>${escapeHtml(text)}</a></p>`,
  );
  return `<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<style>${PAGE_STYLE}</style>
<main><h1>${escapeHtml(title)}</h1>${paragraphs.map((text) => `<p>${escapeHtml(text)}</p>`).join('')}${anchors.join('')}</main>
</html>
`;
}
