import { parentPort } from 'node:worker_threads';
import oxigraph from 'oxigraph';
import { formatBytes } from '../../formats/units.js';
import { InputError, LimitError, messageOf } from '../../model/errors.js';
import { SPARQL_LIMITS } from '../../rdfjs/sparql/limits.js';
import { planQuery } from '../../rdfjs/sparql/planning/parse.js';
import { guardCsv } from './guard-csv.js';
import type { EngineReply, EngineRequest } from './messages.js';

/** Its memory is WebAssembly's, which the collector does not see. `free` is missing from its types. */
type Store = oxigraph.Store & { free(): void };

const stores = new Map<number, Store>();

function resolveIri(iri: string, base: string): string {
  return (
    oxigraph.parse(`<${iri}> a <${iri}> .`, { format: 'text/turtle', base_iri: base })[0]?.subject.value ??
    iri
  );
}

function evaluate({
  text,
  mediaType,
  datasetId,
  nQuads,
  drop,
}: Extract<EngineRequest, { kind: 'evaluate' }>): string {
  for (const id of drop) {
    stores.get(id)?.free();
    stores.delete(id);
  }
  if (nQuads) {
    const store = new oxigraph.Store() as Store;
    stores.set(datasetId, store);
    // Lenient, because one odd IRI from a peer should not fail a whole query.
    store.load(nQuads, { format: 'application/n-quads', lenient: true, no_transaction: true });
  }
  const result = stores.get(datasetId)?.query(text, { results_format: mediaType }) as string;
  if (result.length <= SPARQL_LIMITS.resultCharacters)
    return mediaType === 'text/csv' ? guardCsv(result) : result;
  throw new LimitError(
    `the SPARQL result is over the limit of ${formatBytes(SPARQL_LIMITS.resultCharacters)}; add a LIMIT`,
  );
}

function replyTo(request: EngineRequest): EngineReply {
  try {
    return { result: request.kind === 'plan' ? planQuery(request.text, resolveIri) : evaluate(request) };
  } catch (error) {
    if (error instanceof InputError)
      return { problem: error.problem, line: error.line, isLimit: error instanceof LimitError };
    // The engine ran out of stack or memory, and its state cannot be trusted. Throwing ends this thread.
    if ((error as Error).name !== 'Error') throw error;
    return {
      problem: `the SPARQL engine refuses the query: ${messageOf(error)}`,
      line: undefined,
      isLimit: false,
    };
  }
}

parentPort?.on('message', (request: EngineRequest) => parentPort?.postMessage(replyTo(request)));
