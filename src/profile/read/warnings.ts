import { messageOf } from '../../model/errors.js';
import { COMMON_PREFIXES, DP, isLiteral, type Prefixes, type Term } from '../../model/terms.js';
import { foldName } from '../../util/text.js';
import type { ReadProfile } from '../from-rdf.js';
import type { Activity, Profile } from '../model.js';
import { nearMissOf } from './graph.js';
import { pathProblem, readPath, readSparql } from './needs.js';
import { ProblemList, type ProfileProblem } from './node.js';
import { iriOf } from './queries.js';

/** Finds the needs that can never be fetched, and the slots whose activity is nearly another's name. */
export async function findWarnings(read: ReadProfile, profile: Profile): Promise<ProfileProblem[]> {
  const warnings = new ProblemList();
  const { prefixes } = profile;
  for (const node of read.graph.all()) {
    if (!['Activity', 'Need', 'Belief'].includes(node.className ?? '')) continue;
    for (const property of ['needs', 'subject', 'predicate', 'object'] as const) {
      for (const { term, line, own } of node.all(property)) {
        if (!own || read.graph.get(term)?.className === 'Need') continue;
        const iri =
          isLiteral(term) && property === 'object' ? undefined : iriOf(term, prefixes)?.slice(1, -1);
        const problem = iri && iriProblem(iri, prefixes);
        if (problem) warnings.add(line, `this need can never be fetched: ${problem}`);
        else if (
          property === 'needs' &&
          /^https?:\/\/[^/]+\/[^#]*\.(html?|pdf|php|aspx?)(\?|$)/i.test(iri ?? '')
        )
          warnings.add(
            line,
            `this asks peers for triples about <${iri}>; to pack the page itself, use "page"`,
          );
      }
    }
    if (node.className !== 'Activity') continue;
    for (const [index, path] of node.readAll('file', readPath).entries()) {
      const problem = pathProblem(path);
      if (problem)
        warnings.add(
          node.all('file')[index]?.line ?? node.line,
          `"${path}" can never be fetched: ${problem}`,
        );
    }
    for (const [index, query] of node.readAll('sparql', (text) => readSparql(text, prefixes)).entries()) {
      const problem = await sparqlProblem(query);
      if (problem)
        warnings.add(
          node.all('sparql')[index]?.line ?? node.line,
          `this query can never be fetched: ${problem}`,
        );
    }
  }
  warnOfActivities(read, profile, warnings);
  return warnings.list();
}

/** Why no provider is going to have this IRI; undefined if one may. */
export function iriProblem(iri: Term, prefixes: Prefixes): string | undefined {
  const [scheme = ''] = iri.split(':', 1);
  if (
    !iri.startsWith(`${scheme}://`) &&
    scheme !== 'urn' &&
    (Object.hasOwn(prefixes, scheme) || Object.hasOwn(COMMON_PREFIXES, scheme))
  )
    return `in angle brackets, "${scheme}:" is not a prefix; write "${iri}" in quotes`;
  if (iri.startsWith('file:') && /\.[a-z]\w{0,4}$/i.test(iri))
    return `<${iri}> is taken for a subject in RDF; for a file, give "file" its path in quotes`;
  if (iri.startsWith(`${DP}media/`) && iri.slice(`${DP}media/`.length).includes('/'))
    return 'a file in a folder has no "dp:media/" name; give "file" its path in quotes';
  return undefined;
}

export async function sparqlProblem(query: string): Promise<string | undefined> {
  const { Parser } = await import('@traqula/parser-sparql-1-1');
  try {
    return new Parser().parse(query).type === 'query'
      ? undefined
      : 'it is an update, and only queries are run';
  } catch (error) {
    return `it is not valid SPARQL (${messageOf(error).replace(/\s+/g, ' ').slice(0, 200)})`;
  }
}

function warnOfActivities(
  { graph, named, nodes }: ReadProfile,
  profile: Profile,
  warnings: ProblemList,
): void {
  const described = new Set(
    named.flatMap(({ term, name, className }) => (className === 'Activity' && !isLiteral(term) ? name : [])),
  );
  const needy = new Set(profile.activities.filter(hasNeeds).map(({ name }) => name));
  const targets = new Map([...described].map((name) => [skeletonOf(name), name]));
  for (const name of needy) targets.set(skeletonOf(name), name);
  const skeletons = [...targets.keys()];
  const scheduled = new Set<string>();
  const explained = new Set<string>();
  for (const slot of profile.slots) {
    for (const name of slot.activities) {
      if (scheduled.has(name)) continue;
      scheduled.add(name);
      if (needy.has(name) || warnings.full) continue;
      const skeleton = skeletonOf(name);
      // "Lecture 2" is no slip for "Lecture 1".
      const others = skeletons.filter((each) => {
        const target = targets.get(each) as string;
        const isOtherNumber = each !== skeleton && each.replace(/\d/g, '') === skeleton.replace(/\d/g, '');
        return target !== name && !isOtherNumber && (needy.has(target) || !described.has(name));
      });
      const near = others.find((each) => isReordered(each, skeleton)) ?? nearMissOf(skeleton, others);
      const meant = near === undefined ? undefined : targets.get(near);
      if (meant === undefined) continue;
      explained.add(meant);
      const node = graph.get(nodes.get(slot) as Term);
      warnings.add(
        node?.all('activity')[0]?.line ?? node?.line ?? 1,
        `this slot's activity "${name}" has no needs; did you mean "${meant}"?`,
      );
    }
  }
  for (const activity of profile.activities) {
    if (!needy.has(activity.name) || scheduled.has(activity.name) || explained.has(activity.name)) continue;
    const message = `"${activity.name}" is in no slot, so its needs are fetched only if a followed calendar has it or a rule asks`;
    warnings.add(graph.get(nodes.get(activity) as Term)?.line ?? 1, message);
  }
}

function hasNeeds({ needs, files, pages, sparql }: Activity): boolean {
  return needs.length > 0 || (files ?? pages ?? sparql) !== undefined;
}

/** Only the letters and digits of a name, without their accents. */
function skeletonOf(name: string): string {
  return (
    foldName(name)
      .normalize('NFD')
      .replace(/[^\p{L}\p{N}]/gu, '') || name
  );
}

/** The same, or the same but for two neighbours that changed places. It serves for names too short to measure. */
function isReordered(a: string, b: string): boolean {
  if (a.length !== b.length) return false;
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return (
    at === a.length ||
    (a.length > 2 && a[at] === b[at + 1] && a[at + 1] === b[at] && a.slice(at + 2) === b.slice(at + 2))
  );
}
