import type { PoolOptions } from './pool.js';

/** A thread takes about as long to start as this many requests take to simulate. */
const REQUESTS_PER_THREAD = 20_000;
const JOBS_PER_THREAD = 8;

export function poolFor({ threads, onProgress }: PoolOptions, requests: number): PoolOptions {
  return { threads: Math.max(1, Math.min(threads, Math.floor(requests / REQUESTS_PER_THREAD))), onProgress };
}

/**
 * Groups the variants into jobs. One job for all of them builds its workload only once; but if that would leave too
 * few jobs to keep the threads busy, each variant gets its own.
 */
export function batchesOf<T>(
  variants: readonly T[],
  jobs: number,
  { threads }: PoolOptions,
): (readonly T[])[] {
  return threads === 1 || jobs >= threads * JOBS_PER_THREAD
    ? [variants]
    : variants.map((variant) => [variant]);
}

/** Gathers, for each variant, its results from every job, in the jobs' order. */
export function byVariant<Variant, Result>(
  jobs: readonly { readonly variants: readonly Variant[] }[],
  results: readonly (readonly (readonly Result[])[])[],
  variant: Variant,
): Result[] {
  return jobs.flatMap(({ variants }, index) => results[index]?.[variants.indexOf(variant)] ?? []);
}
