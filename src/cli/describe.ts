import { queryLabel } from '../api/live/wording.js';
import type { QueryDocument } from '../api/v1/documents.js';
import { pathOfSubject } from '../files/content/queries.js';
import { describeSpan } from '../formats/units.js';
import type { Reason } from '../model/reason.js';
import { COMMON_PREFIXES, isLiteral, type Term, textOf, XSD } from '../model/terms.js';

const MAX_LITERAL = 200;

/** A term in the short form that `daypack query` takes. A long literal is cut. */
export function describeTerm(term: Term): string {
  if (!isLiteral(term)) {
    const known = Object.entries(COMMON_PREFIXES).find(([, namespace]) => term.startsWith(namespace));
    return known ? `${known[0]}:${term.slice(known[1].length)}` : term;
  }
  const text = textOf(term);
  if (text.length > MAX_LITERAL) return `"${text.slice(0, 40)}…" (${text.length} characters)`;
  const suffix = term.slice(text.length + 2);
  if (['integer', 'decimal', 'boolean'].some((type) => suffix === `^^${XSD}${type}`)) return text;
  return suffix.startsWith('^^') ? `"${text}"^^${describeTerm(suffix.slice(2))}` : term;
}

export function describeKey(key: string): string {
  if (pathOfSubject(key.split(' ', 1)[0] ?? null) !== undefined) return queryLabel(key);
  return key.replace(/"[\s\S]*|\S+/g, (word) => (word.startsWith('"') ? word : describeTerm(word)));
}

/** Such as `3 min ago`. The agent's clock may be a little ahead of this one. */
export function describeAge(at: number): string {
  return `${describeSpan(Math.max(0, Date.now() - at))} ago`;
}

export function describeExpiry(expiresAt: number | null): string {
  if (expiresAt === null) return 'never expires';
  const leftMs = expiresAt - Date.now();
  return leftMs > 0 ? `fresh for ${describeSpan(leftMs)}` : `expired ${describeSpan(-leftMs)} ago`;
}

export function describeSource({
  source,
  stale,
  origins,
  missing,
  expiresAt,
}: Omit<QueryDocument, 'triples'>): string {
  const from = { cache: 'the cache', peer: 'a peer', local: "this agent's own data" }[source];
  const marks = `${stale ? 'STALE, ' : ''}${missing.length > 0 ? 'INCOMPLETE, ' : ''}`;
  const names = `origin${origins.length === 1 ? '' : 's'} ${origins.join(', ')}`;
  const lacking = missing.length > 0 ? `; no reply from ${missing.join(', ')}` : '';
  return `${marks}from ${from}, ${describeExpiry(expiresAt)} (${names}${lacking})`;
}

export function describeSlotTimes({ start, end }: NonNullable<Reason['slot']>): string {
  const options = { weekday: 'short', hour: '2-digit', minute: '2-digit' } as const;
  return new Intl.DateTimeFormat('en-GB', options).formatRange(start, end).replace(/\s*–\s*/, '–');
}

/** ` (activity "x", slot Mon 09:00–10:00, rule "y")`, or nothing. */
export function describeGrounds({
  activity,
  slot,
  rule,
}: Pick<Reason, 'activity' | 'slot' | 'rule'>): string {
  const parts = [
    activity && `activity "${activity}"`,
    slot && `slot ${describeSlotTimes(slot)}`,
    rule && `rule "${rule}"`,
  ];
  return parts.some(Boolean) ? ` (${parts.filter(Boolean).join(', ')})` : '';
}

export function describeBeliefs(beliefs: Readonly<Record<string, unknown>>): string {
  return (
    Object.entries(beliefs)
      .map(([name, value]) => `${name}=${value}`)
      .join(', ') || 'none'
  );
}
