// In the browser's bundle this stands in for large modules; see `scripts/build-browser.mjs`.
import { InputError } from '../model/errors.js';
import { refuseSparql } from './no-sparql.js';

/** Throws whether it is called or constructed. */
function refusal(problem: string): () => never {
  return function refuse() {
    throw new InputError(problem);
  };
}

export const JsonLdParser = refusal('JSON-LD cannot be read in a browser; give it as Turtle');
export const RdfXmlParser = refusal('RDF/XML cannot be read in a browser; give it as Turtle');
export const Parser = refusal('SPARQL cannot be checked in a browser; check it on a node');

export class Sparql {
  readonly query = refuseSparql;
  readonly respond = refuseSparql;
  readonly gather = refuseSparql;
  async stop(): Promise<void> {}
}

export const createToJSONSchemaMethod = () => refusal('JSON Schema is not in this bundle');
export const createStandardJSONSchemaMethod = createToJSONSchemaMethod;

/** json-rules-engine uses it for the `path` of a condition. */
export const JSONPath = refusal('a rule names a fact, and has no path');

/** libp2p's mock streams, which only its own tests use, speak CBOR. */
export const encode = refusal('CBOR is not in this bundle');
export const decode = encode;

/** libp2p knows several kinds of key, but a Daypack peer's is always Ed25519. */
const otherKey = refusal('the peer has a secp256k1 key, and so is no Daypack peer');
export const secp256k1 = { Point: { fromBytes: otherKey }, getPublicKey: otherKey, verify: otherKey };
