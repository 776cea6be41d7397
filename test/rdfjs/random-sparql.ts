import { randomFor } from '../../src/lab/simulator/random.js';

export const PREFIXES = 'PREFIX : <http://e.example/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n';
const NODES = [':a', ':b', ':c', ':d', ':e', ':f', ':g', ':h', ':i', ':j', ':k', ':l'];
const PREDICATES = [':p', ':q', ':r'];
const LITERALS = ['"x"', '"y"', '"x"@en', '1', '"01"^^xsd:integer', '2', '1.50', '1.5', 'true'];
const VARIABLES = ['?v', '?w', '?x', '?y'];

function drawsFor(seed) {
  const random = randomFor(String(seed));
  const pick = (items) => items[Math.floor(random() * items.length)];
  const times = (least, most, make) =>
    Array.from({ length: least + Math.floor(random() * (most - least + 1)) }, make);
  return { random, pick, times };
}

/** Three TriG files that share subjects and predicates, each with blank nodes and named graphs of its own. */
export function randomData(seed) {
  const { random, pick, times } = drawsFor(seed);
  const node = () => (random() < 0.12 ? pick(['_:m', '_:n']) : pick(NODES));
  const triple = () => `${node()} ${pick(PREDICATES)} ${random() < 0.25 ? pick(LITERALS) : node()} .`;
  return times(
    3,
    3,
    () =>
      `${PREFIXES}${times(22, 28, triple).join('\n')}\n${pick([':g', ':h'])} { ${times(3, 6, triple).join('\n')} }`,
  );
}

/** A query that may use any operator of SPARQL 1.1, and whose result does not depend on the order of rows. */
export function randomQuery(seed) {
  const { random, pick, times } = drawsFor(seed);
  let fresh = 0;
  const variable = () => pick(VARIABLES);
  const constant = () => (random() < 0.25 ? pick(LITERALS) : pick([...NODES, ':absent']));
  const path = (depth) => {
    if (depth === 0) return pick(PREDICATES);
    const inner = () => path(random() < 0.7 ? 0 : depth - 1);
    return pick([
      () => `(${inner()}/${inner()})`,
      () => `(${inner()}|${inner()})`,
      () => `(^${inner()})`,
      () => `(${inner()}${pick(['*', '+', '?'])})`,
      () => `(!(${pick(PREDICATES)}${pick(['', '|^:q'])}))`,
    ])();
  };
  const triple = () => {
    const subject = random() < 0.3 ? pick(NODES) : variable();
    const predicate = random() < 0.2 ? path(2) : random() < 0.1 ? pick(['?t', '?x']) : pick(PREDICATES);
    const object =
      random() < 0.15 ? constant() : random() < 0.07 ? `[ ${pick(PREDICATES)} ${variable()} ]` : variable();
    return `${subject} ${predicate} ${object} .`;
  };
  const exists = (depth) => `${pick(['', 'NOT '])}EXISTS ${group(depth)}`;
  const values = () =>
    `VALUES (?v ${pick(['?w', '?x'])}) { ${times(1, 4, () => `(${pick(NODES)} ${random() < 0.4 ? 'UNDEF' : constant()})`).join(' ')} }`;
  const subquery = (depth) => {
    const key = variable();
    return pick([
      () => `SELECT ${pick(['', 'DISTINCT '])}${pick([key, '*', '?v ?x'])} ${group(depth)}`,
      () => `SELECT ${key} (COUNT(*) AS ?n${fresh++}) ${group(depth)} GROUP BY ${key}`,
      () => `SELECT (COUNT(${key}) AS ?n${fresh++}) ${group(depth)}`,
      () =>
        `SELECT DISTINCT ${key} { ${key} :p ?z . ${group(depth)} FILTER isIRI(${key}) } ORDER BY ${key} LIMIT 2`,
    ])();
  };
  const element = (depth) => {
    if (depth < 0 || random() < 0.4) return triple();
    return pick([
      () => `OPTIONAL ${group(depth)}`,
      () => `MINUS ${group(depth)}`,
      () => `${group(depth)} UNION ${group(depth)}`,
      () => group(depth),
      () => `GRAPH ${pick(['?g', '?w', ':g'])} ${group(depth)}`,
      () => `{ ${subquery(depth)} }`,
      () => `FILTER ${exists(depth)}`,
      () => `FILTER (${variable()} ${pick(['=', '!='])} ${constant()})`,
      () =>
        `FILTER (${variable()} IN (${times(1, 5, constant).join(', ')}) ${pick(['&&', '||'])} !BOUND(?y))`,
      () => `BIND (${pick([constant, variable, () => exists(depth)])()} AS ?n${fresh++})`,
      values,
    ])();
  };
  const group = (depth) =>
    `{ ${[...(random() < 0.85 ? [triple()] : []), ...times(0, 2, () => element(depth - 1))].join(' ')} }`;
  const where = `{ ${triple()} ${times(1, 2, () => element(1)).join(' ')} }`;
  const query = pick([
    ...Array(6).fill(() => `SELECT * ${where}`),
    () => `SELECT * ${where} ${values()}`,
    () => `SELECT ?v (${exists(0)} AS ?has) ${where}`,
    () => `ASK ${where}`,
    () => `CONSTRUCT { ?v :s ?w . ?x :t ?y } ${where}`,
    () => `DESCRIBE ${pick(['?v', ':a ?w', '*'])} ${where}`,
  ])();
  return PREFIXES + query;
}

/** A result as sorted lines, with every blank node spelt alike. */
export function rowsOf({ boolean, results }) {
  const cell = ([name, { type, value, datatype = '', 'xml:lang': language = '' }]) =>
    `${name}=${type === 'bnode' ? '_' : `${value}@${language}^^${datatype.replace(/.*#string$/, '')}`}`;
  return results
    ? results.bindings.map((row) => Object.entries(row).map(cell).sort().join(' ')).sort()
    : boolean;
}
