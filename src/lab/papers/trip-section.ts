import { formatBytes } from '../../formats/units.js';
import type { Fix } from '../../geo/movement/path.js';
import { InputError } from '../../model/errors.js';
import type { Point } from '../../model/place.js';
import type { Query } from '../../model/query.js';
import type { Scope } from '../../model/scope.js';
import { textOf } from '../../model/terms.js';
import type { Section } from '../report/report.js';
import type { PreparedTrial } from './job.js';
import type { TripMap } from './map.js';
import type { Step } from './steps.js';
import { runTrial } from './trial.js';

/** A longer trip is drawn up to here; more would make the map unreadable. */
export const MAX_MAPPED_QUERIES = 2000;
const MAX_MAPPED_FIXES = 20_000;

interface Asked {
  readonly query: Query;
  readonly hit: boolean;
  readonly scope: Scope | undefined;
}

/** Runs the trip once more, and draws a map for each thing that it asked for. */
export async function tripSection(trial: PreparedTrial, label: string): Promise<Section> {
  const { environment, cacheBytes, credit, warmUp } = trial;
  const asked = new Map<string, Asked[]>();
  let count = 0;
  let endMs = 0;
  function* mapped(): Generator<Step> {
    for (const step of trial.steps) {
      if (step.query && ++count > warmUp + MAX_MAPPED_QUERIES) return;
      endMs = step.elapsedMs;
      yield step;
    }
  }
  await runTrial({
    ...trial,
    steps: mapped(),
    onQuery({ query, hit, answer }) {
      const by = query.place?.kind === 'nearest' && query.place.by === 'road' ? ' by road' : '';
      const title = `Nearest ${categoryOf(query)}${by}`;
      asked.set(title, [...(asked.get(title) ?? []), { query, hit, scope: answer?.scope }]);
    },
  });
  if (asked.size === 0) {
    throw new InputError(
      'the trip ends before its first counted query; give a longer track, or shorten queryInterval',
    );
  }
  const route = routeUntil(environment.fixes(), endMs);
  const maps = [...asked.keys()].sort().map((title): TripMap => {
    const queries = asked.get(title) as [Asked, ...Asked[]];
    const pointsOf = (hit: boolean): Point[] =>
      queries.flatMap(({ query: { place }, hit: was }) =>
        was === hit && place && 'at' in place ? [place.at] : [],
      );
    const hits = pointsOf(true);
    const category = categoryOf(queries[0].query);
    return {
      title: `${title}: ${hits.length} hits in ${queries.length} queries`,
      roads: environment.data.roads,
      places: environment.data.places.filter(({ categories }) => categories?.includes(category)),
      scopes: [...new Set(queries.flatMap(({ scope }) => scope ?? []))],
      route,
      hits,
      misses: pointsOf(false),
      credit,
    };
  });
  const text = `Under ${label}, with a cache of ${formatBytes(cacheBytes)}. A miss brings a scope, and later queries inside it are hits.`;
  return { heading: 'The trip', text, figures: async () => maps.map((await import('./map.js')).drawMap) };
}

function categoryOf({ object }: Query): string {
  return textOf(object ?? '');
}

function routeUntil(fixes: Iterable<Fix>, endMs: number): Point[] {
  const route: Point[] = [];
  for (const { at, elapsedMs } of fixes) {
    if (route.push(at) >= MAX_MAPPED_FIXES || elapsedMs >= endMs) break;
  }
  return route;
}
