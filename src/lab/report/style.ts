/** Okabe and Ito's hues, which colour-blind readers can tell apart, darkened or lightened to suit the page. */
const LIGHT_SERIES = ['#0072b2', '#c98400', '#00875f', '#d1410c', '#8a5cc4', '#2a9fc9', '#c2528f', '#7a7a1e'];
const DARK_SERIES = ['#5ab0f0', '#f0b53c', '#3cc99a', '#ff8355', '#b998f0', '#8fdcf5', '#f08cc0', '#c9c95a'];

export const SERIES_COLOURS = LIGHT_SERIES.length;

function series(colours: readonly string[]): string {
  return colours.map((colour, index) => `--series-${index}: ${colour};`).join(' ');
}

export const PALETTE = `
:root { color-scheme: light dark; --page: #f6f5f1; --card: #fff; --text: #1d2329; --muted: #5d6772; --line: #dfddd6;
  --good: #00875f; --bad: #d1410c; ${series(LIGHT_SERIES)} }
@media (prefers-color-scheme: dark) {
  :root { --page: #13171b; --card: #1c2228; --text: #e8ebee; --muted: #9aa5b1; --line: #313a43;
    --good: #3cc99a; --bad: #ff8355; ${series(DARK_SERIES)} }
}`;

export const STYLE = `${PALETTE}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); font: 16px/1.5 system-ui, sans-serif; }
main { max-width: 1120px; margin: 0 auto; padding: clamp(20px, 5vw, 56px) clamp(14px, 3vw, 28px); }
header small { color: var(--good); font-weight: 650; letter-spacing: .08em; text-transform: uppercase; }
h1 { margin: 4px 0 8px; font-size: clamp(26px, 4vw, 38px); line-height: 1.15; letter-spacing: -.02em; overflow-wrap: anywhere; }
h2 { margin: 40px 0 2px; font-size: 21px; letter-spacing: -.01em; }
p { margin: 0; max-width: 75ch; color: var(--muted); }
.verdict { margin: 16px 0; padding: 14px 18px; max-width: none; color: var(--text); font-size: 18px;
  background: var(--card); border-left: 4px solid var(--good); border-radius: 4px 12px 12px 4px; }
ul { margin: 8px 0 0; padding-left: 20px; max-width: 90ch; color: var(--muted); }
.figures { display: grid; gap: 16px; margin-top: 14px; grid-template-columns: repeat(auto-fit, minmax(min(100%, 420px), 1fr)); }
figure, .table { margin: 0; padding: 16px; background: var(--card); border: 1px solid var(--line); border-radius: 12px; }
figcaption { font-weight: 650; }
figure.wide { grid-column: 1 / -1; }
figure.wide > svg { max-width: none; }
figure > svg { display: block; width: 100%; max-width: 720px; height: auto; margin: 0 auto; font-size: 13px; }
.legend { display: flex; flex-wrap: wrap; gap: 2px 14px; margin: 4px 0 8px; font-size: 14px; color: var(--muted); }
.legend i { display: inline-block; width: 18px; margin-right: 6px; border-top: 3px solid; vertical-align: middle; }
.table { margin-top: 14px; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; white-space: nowrap; }
th, td { padding: 5px 10px; text-align: right; }
th { color: var(--muted); font-weight: 600; }
:is(th, td):nth-child(-n + 2) { text-align: left; }
tr.first td { border-top: 1px solid var(--line); }
tbody tr:hover { background: var(--page); }
`;
