import { InputError } from '../model/errors.js';

/** The engine alone is several times the size of the agent. */
export function refuseSparql(): Promise<never> {
  return Promise.reject(
    new InputError('SPARQL does not run in a browser; ask for triple patterns, or use a node'),
  );
}
