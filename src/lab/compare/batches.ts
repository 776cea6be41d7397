import type { PoolOptions } from './pool.js';

/** A thread takes about as long to start as this many requests take to simulate. */
const REQUESTS_PER_THREAD = 20_000;
const JOBS_PER_THREAD = 8;

export function poolFor({ threads, onProgress }: PoolOptions, requests: number): PoolOptions {
  return { threads: Math.max(1, Math.min(threads, Math.floor(requests / REQUESTS_PER_THREAD))), onProgress };
}

/**
 * Groups the variants into jobs. Each job builds its workload anew, so there are only as many as keep the threads
 * busy. Variants are dealt out in turn, which spreads the slow policies.
 */
export function batchesOf<T>(
  variants: readonly T[],
  jobs: number,
  { threads }: PoolOptions,
): (readonly T[])[] {
  const count = threads === 1 ? 1 : Math.min(variants.length, Math.ceil((threads * JOBS_PER_THREAD) / jobs));
  return Array.from({ length: count }, (_, batch) => variants.filter((_, index) => index % count === batch));
}

/** Gathers, for each variant, its results from every job, in the jobs' order. */
export function byVariant<Variant, Result>(
  jobs: readonly { readonly variants: readonly Variant[] }[],
  results: readonly (readonly (readonly Result[])[])[],
  variant: Variant,
): Result[] {
  return jobs.flatMap(({ variants }, index) => results[index]?.[variants.indexOf(variant)] ?? []);
}
