import { Path } from '../../geo/movement/path.js';
import type { Point } from '../../model/place.js';
import type { Query } from '../../model/query.js';
import { SECOND_MS } from '../../util/clock.js';
import { randomFor } from '../simulator/random.js';
import type { Environment } from './environments/environment.js';
import type { Setup } from './schema.js';

/** The client is somewhere, and perhaps asks for something. */
export interface Step {
  readonly elapsedMs: number;
  readonly at: Point;
  readonly query?: Query;
}

/** The client's query and move processes, merged. They end with the last query, or with the movement. */
export function* stepsOf(environment: Environment, setup: Setup, seed: string): Generator<Step> {
  const path = new Path(environment.fixes());
  const waits = randomFor(seed, 'waits');
  const choices = randomFor(seed, 'choices');
  const fixEveryMs = ((environment.fixEveryMetres ?? Infinity) / setup.speed[1]) * SECOND_MS;
  const stepAt = (elapsedMs: number): Step => ({ elapsedMs, at: path.positionAt(elapsedMs) as Point });
  let askedMs = 0;
  for (let count = 0; count < setup.warmUp + setup.queries; count++) {
    // Queries are a Poisson process: the gaps are exponential, −mean · ln(1 − u).
    const askMs = askedMs + Math.ceil(-Math.log(1 - waits()) * setup.queryInterval);
    // An agent takes its heading from its last two fixes, so one comes just before each query.
    const lastFixMs = askMs - SECOND_MS;
    for (let fixMs = askedMs + fixEveryMs; fixMs < lastFixMs; fixMs += fixEveryMs) yield stepAt(fixMs);
    if (lastFixMs > askedMs) yield stepAt(lastFixMs);
    const { at } = stepAt(askMs);
    if (path.ended) return;
    yield { elapsedMs: askMs, at, query: environment.queryAt(at, choices) };
    askedMs = askMs;
  }
}
