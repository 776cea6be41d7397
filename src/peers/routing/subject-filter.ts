import type { Term } from '../../model/terms.js';
import { toNfc } from '../../util/text.js';
import { WIRE } from '../limits.js';

// A Bloom filter (Bloom 1970). With m bits, n subjects and k probes, it lets through a share
// (1 − e^(−kn/m))^k of the other subjects: 0.2% at 16 bits a subject, and 9% at 5.
const PROBES = 4;
const BITS_PER_SUBJECT = 16;
const MIN_BYTES = 16;

// FNV-1a, 32 bits.
const FNV_OFFSET = 0x811c9dc5;
const FNV_PRIME = 0x01000193;
/** 2^32 over the golden ratio, the step of SplitMix (Steele, Lea and Flood 2014). */
const STEP = 0x9e3779b9;

export function buildSubjectFilter(subjects: ReadonlySet<Term>): Uint8Array {
  const wantedBytes = Math.ceil((subjects.size * BITS_PER_SUBJECT) / 8);
  const filter = new Uint8Array(Math.min(Math.max(MIN_BYTES, wantedBytes), WIRE.subjectFilterBytes));
  for (const subject of subjects) {
    for (const bit of bitsOf(subject, filter))
      filter[bit >> 3] = (filter[bit >> 3] as number) | (1 << (bit & 7));
  }
  return filter;
}

/** Never false for a subject that went into the filter. */
export function mayHaveSubject(filter: Uint8Array, subject: Term): boolean {
  return bitsOf(subject, filter).every((bit) => (filter[bit >> 3] as number) & (1 << (bit & 7)));
}

function bitsOf(subject: Term, filter: Uint8Array): number[] {
  const text = toNfc(subject);
  let hash = FNV_OFFSET;
  for (let index = 0; index < text.length; index++)
    hash = Math.imul(hash ^ text.charCodeAt(index), FNV_PRIME);
  const bits: number[] = [];
  for (let probe = 0; probe < PROBES; probe++) bits.push(mix(hash + probe * STEP) % (filter.length * 8));
  return bits;
}

/** The finalizer of MurmurHash3. */
function mix(value: number): number {
  let hash = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}
