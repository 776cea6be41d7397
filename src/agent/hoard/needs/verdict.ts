import { describeSpan, formatBytes } from '../../../formats/units.js';
import { HOUR_MS, MINUTE_MS } from '../../../util/clock.js';
import { counted, listOf, printable } from '../../../util/text.js';
import type { NeedState, Verdict } from '../../pack-report.js';

const MAX_CAUSES = 5;
const MAX_WARNINGS = 5;
const WORDS: Readonly<Record<Exclude<NeedState, 'ready'>, string>> = {
  missing: 'Missing',
  partial: 'Partial',
  expires: 'Due to expire',
  'too-large': 'Too large',
};

/** All that the verdict depends on. */
export interface Findings {
  /** Every need, pin and event's choice of files. */
  readonly needs: readonly { readonly label: string; readonly state: NeedState; readonly reason: string }[];
  /** The size of all of them together. */
  readonly sizeBytes: number;
  /** The titles of the events for which nothing is packed. */
  readonly unmatched: readonly string[];
  readonly warnings: readonly string[];
  readonly sources: Verdict['sources'];
  readonly spanMs: number;
  readonly now: number;
}

/** Ready, or what is not, each with its cause and its fix. */
export function verdictOf(findings: Findings): Verdict {
  const { needs, sources, now } = findings;
  const warnings = [...new Set(findings.warnings)].map((text) => printable(text));
  const headline = printable(headlineOf(findings));
  const sentences = [
    headline,
    ...warnings.slice(0, MAX_WARNINGS).map((text) => sentenceOf(`Warning: ${text}`)),
  ];
  if (warnings.length > MAX_WARNINGS) sentences.push(`There are ${warnings.length} warnings in all.`);
  const checks = sources.map(({ name, checkedAt }) => `${printable(name)} ${agoText(now - checkedAt)}`);
  if (checks.length > 0) sentences.push(`Last checked: ${checks.join(', ')}.`);
  const ready = needs.every(({ state }) => state === 'ready');
  return { ready, verdict: sentences.join(' '), headline, needCount: needs.length, warnings, sources };
}

function headlineOf({ needs, sizeBytes, unmatched, spanMs }: Findings): string {
  const span = `the next ${spanMs < 2 * HOUR_MS ? describeSpan(spanMs) : `${Math.round(spanMs / HOUR_MS)} h`}`;
  const titles = [...new Set(unmatched)].map((title) => `"${title}"`);
  const nothing = titles.length > 0 ? ` Nothing is packed for ${listOf(titles)}.` : '';
  if (needs.length === 0) return `Ready: no activity in ${span} declares a need.${nothing}`;
  const total = counted(needs.length, 'need');
  const causes = new Map<
    string,
    { readonly word: string; readonly reason: string; readonly labels: Set<string> }
  >();
  for (const { state, reason, label } of needs) {
    if (state === 'ready') continue;
    const cause = causes.get(state + reason) ?? { word: WORDS[state], reason, labels: new Set() };
    causes.set(state + reason, cause);
    cause.labels.add(label);
  }
  if (causes.size === 0) return `Ready: ${total} packed for ${span} (${formatBytes(sizeBytes)}).${nothing}`;
  const readyCount = needs.filter(({ state }) => state === 'ready').length;
  const sentences = [...causes.values()]
    .slice(0, MAX_CAUSES)
    .map(({ word, reason, labels }) => sentenceOf(`${word}: ${listOf([...labels])}: ${reason}`));
  if (causes.size > MAX_CAUSES) sentences.push(`${causes.size - MAX_CAUSES} more causes are in the list.`);
  return `Not ready: ${readyCount} of ${total} packed for ${span}. ${sentences.join(' ')}${nothing}`;
}

function sentenceOf(text: string): string {
  return text.endsWith('?') ? text : `${text}.`;
}

function agoText(ms: number): string {
  return ms < MINUTE_MS ? 'just now' : `${describeSpan(ms)} ago`;
}
