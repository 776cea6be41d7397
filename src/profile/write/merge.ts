import { diffArrays } from 'diff';

/** A statement that both sides changed in ways that exclude each other. It is empty on a side that removed it. */
export interface Collision {
  readonly mine: string;
  readonly theirs: string;
}

export interface Merged {
  readonly text: string;
  readonly collisions: readonly Collision[];
}

/** A string, an IRI, a comment, a word or any other character, each with the space before it. */
const TOKEN =
  /\s*(?:("""|''')(?:\\.|[^\\])*?\1|"(?:\\.|[^\\"\n])*"|'(?:\\.|[^\\'\n])*'|<[^\s>]*>|#[^\n]*|[\p{L}\p{N}_:@+-]+(?:\.[\p{L}\p{N}_:-]+)*|\S)/gsu;
/** Comparing every changed statement with every other takes too long past this many pairs. */
const MAX_PAIRS = 100_000;

/**
 * Merges two versions of a Turtle text that both started from `base`. Statements are merged one by one, and a statement
 * that both sides changed is merged word by word. Where that fails, `prefer` says which side's statement is taken.
 * The result is Turtle, but may not be a valid profile: one side may refer to something that the other removed.
 */
export function mergeTurtle(base: string, mine: string, theirs: string, prefer: keyof Collision): Merged {
  if (mine === base || mine === theirs) return { text: theirs, collisions: [] };
  if (theirs === base) return { text: mine, collisions: [] };
  const old = statementsOf(base);
  const [ours, others] = [statementsOf(mine), statementsOf(theirs)];
  const [ourOrigins, otherOrigins] = [originsOf(ours, old), originsOf(others, old)];
  const ourVersions = new Map(ourOrigins.map((origin, index) => [origin, ours[index]]));
  const otherVersions = new Map(otherOrigins.map((origin, index) => [origin, others[index]]));
  const ourAdditions = additionsOf(ours, ourOrigins, new Set());
  const known = new Set([...ourAdditions.values()].flat().map((statement) => statement.trim()));
  const otherAdditions = additionsOf(others, otherOrigins, known);

  const collisions: Collision[] = [];
  const addedAfter = (index: number): string =>
    [...(otherAdditions.get(index) ?? []), ...(ourAdditions.get(index) ?? [])].join('');
  const merged = old.map((statement, index) => {
    const sides = { mine: ourVersions.get(index) ?? '', theirs: otherVersions.get(index) ?? '' };
    const text = mergeStatement(statement, sides);
    if (text === undefined) collisions.push({ mine: sides.mine.trim(), theirs: sides.theirs.trim() });
    return (text ?? sides[prefer]) + addedAfter(index);
  });
  const text = `${(addedAfter(-1) + merged.join('')).trimStart()}\n`;
  return { text: theirs.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text, collisions };
}

function tokensOf(text: string): string[] {
  return text.match(TOKEN) ?? [];
}

/** A statement has the space and comments above it, and the comment at the end of its last line. */
function statementsOf(text: string): string[] {
  const statements: string[] = [];
  let hasEnded = true;
  // The line end in front keeps the first statement apart from whatever is put before it.
  for (const token of tokensOf(`\n${text.replaceAll('\r\n', '\n')}`)) {
    const isRemark: boolean = hasEnded && /^[ \t]*#/.test(token);
    statements.push(hasEnded && !isRemark ? token : statements.pop() + token);
    hasEnded = isRemark || token.trim() === '.';
  }
  return statements;
}

/** For each statement, the index of the old one that it is a version of: the same one, or else the most alike. */
function originsOf(statements: readonly string[], old: readonly string[]): (number | undefined)[] {
  const unclaimed = new Map<string, number[]>();
  for (const [index, statement] of old.entries())
    unclaimed.set(statement.trim(), [...(unclaimed.get(statement.trim()) ?? []), index]);
  const origins = statements.map((statement) => unclaimed.get(statement.trim())?.shift());
  const gone = new Set([...unclaimed.values()].flat());
  const changed = [...origins.keys()].filter((index) => origins[index] === undefined);
  if (gone.size * changed.length > MAX_PAIRS) return origins;

  const wordsOf = (text = ''): Set<string> => new Set(tokensOf(text).map((token) => token.trim()));
  const oldWords = [...gone].map((origin) => ({ origin, before: wordsOf(old[origin]) }));
  const pairs = changed.flatMap((index) => {
    const after = wordsOf(statements[index]);
    return oldWords.map(({ origin, before }) => {
      const shared = [...before].filter((word) => after.has(word)).length;
      const isAlike = shared > Math.min(before.size, after.size) / 2;
      return { index, origin, likeness: isAlike ? shared / (before.size + after.size) : 0 };
    });
  });
  for (const { index, origin, likeness } of pairs.sort((a, b) => b.likeness - a.likeness))
    if (likeness > 0 && origins[index] === undefined && gone.delete(origin)) origins[index] = origin;
  return origins;
}

/** The new statements that are not `known`, by the index of the old statement that they follow. */
function additionsOf(
  statements: readonly string[],
  origins: readonly (number | undefined)[],
  known: ReadonlySet<string>,
): Map<number, string[]> {
  const additions = new Map<number, string[]>();
  let previous = -1;
  for (const [index, statement] of statements.entries()) {
    previous = origins[index] ?? previous;
    // A prefix has to be declared before the other side's additions use it, so that one may stand twice.
    if (origins[index] !== undefined || (known.has(statement.trim()) && !statement.includes('@prefix')))
      continue;
    const following = additions.get(previous) ?? [];
    following.push(statement);
    additions.set(previous, following);
  }
  return additions;
}

/** The tokens from `from` up to `to` are replaced by `text`. */
interface Replacement {
  readonly from: number;
  to: number;
  text: string;
}

/** Gives undefined if the two sides collide. */
function mergeStatement(base: string, { mine, theirs }: Collision): string | undefined {
  if (mine.trim() === base.trim() || mine.trim() === theirs.trim()) return theirs;
  if (theirs.trim() === base.trim()) return mine;
  if (mine === '' || theirs === '') return undefined;
  const tokens = tokensOf(base);
  // A further value has to come before a further property that is added at the same point.
  const isValue = ({ text }: Replacement): number => Number(/^\s*,/.test(text));
  const replacements = [...replacementsOf(tokens, theirs), ...replacementsOf(tokens, mine)].sort(
    (a, b) => a.from - b.from || isValue(b) - isValue(a),
  );
  let merged = '';
  let last: Replacement | undefined;
  for (const next of replacements) {
    if (last?.from === next.from && last.to === next.to && last.text === next.text) continue;
    const bothInsert = last?.from === last?.to && next.from === next.to;
    // What is added beside a changed word may belong to that word, so changes that touch collide.
    if (last && next.from <= last.to && !bothInsert) return undefined;
    merged += tokens.slice(last?.to, next.from).join('') + next.text;
    last = next;
  }
  return merged + tokens.slice(last?.to).join('');
}

function replacementsOf(tokens: string[], changed: string): Replacement[] {
  const replacements: Replacement[] = [];
  let position = 0;
  const parts = diffArrays(tokens, tokensOf(changed), { comparator: (a, b) => a.trim() === b.trim() });
  for (const { added, removed, value } of parts) {
    const from = position;
    if (!added) position += value.length;
    if (!added && !removed) continue;
    const text = added ? value.join('') : '';
    const last = replacements.at(-1);
    if (last?.to === from) Object.assign(last, { to: position, text: last.text + text });
    else replacements.push({ from, to: position, text });
  }
  return replacements;
}
