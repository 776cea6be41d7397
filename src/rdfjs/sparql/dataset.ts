import { Writer } from 'n3';
import type { Quad } from '../../model/terms.js';
import { toRdfQuad } from '../terms.js';
import type { Dataset } from './engine.js';

/** A piece takes some tens of milliseconds to write, and the node serves others between pieces. */
const QUADS_PER_PIECE = 10_000;

export function datasetOf(quads: readonly Quad[]): Dataset {
  return {
    size: quads.length,
    async serialise(signal) {
      const writer = new Writer({ format: 'N-Quads' });
      const pieces: string[] = [];
      for (let first = 0; first < quads.length; first += QUADS_PER_PIECE) {
        if (first > 0) await new Promise((resolve) => setTimeout(resolve));
        signal.throwIfAborted();
        pieces.push(writer.quadsToString(quads.slice(first, first + QUADS_PER_PIECE).map(toRdfQuad)));
      }
      return pieces;
    },
  };
}
