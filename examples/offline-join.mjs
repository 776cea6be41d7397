// One SPARQL query joins the data of two peers, and runs again when both have gone.
import { createAgent } from 'daypack';
import { Parser } from 'n3';

const provide = (turtle) =>
  createAgent({ provide: { quads: new Parser().parse(`PREFIX ex: <http://example.org/> ${turtle}`) } });
const office = await provide('ex:visit1 ex:site ex:bridge . ex:visit2 ex:site ex:depot .');
const registry = await provide(
  'ex:bridge ex:contact "Ada" . ex:depot ex:contact "Lin" . ex:tower ex:contact "Max" .',
);
const laptop = await createAgent({ peers: [...office.addresses, ...registry.addresses] });

async function showContacts(label) {
  const { results } = await laptop.sparql(`
    PREFIX ex: <http://example.org/>
    SELECT ?name WHERE { ?visit ex:site ?site . ?site ex:contact ?name } ORDER BY ?name`);
  console.log(label, results.bindings.map(({ name }) => name.value).join(', '));
}

await showContacts('online:');
await Promise.all([office.stop(), registry.stop()]);
await showContacts('offline:');
await laptop.stop();
