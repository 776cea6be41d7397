import type { PlaceData } from '../../../geo/files/place-data.js';
import type { Fix } from '../../../geo/movement/path.js';
import type { ScopeScheme } from '../../../geo/valid-scope.js';
import type { Point } from '../../../model/place.js';
import type { Provider } from '../../../model/provider.js';
import type { Query } from '../../../model/query.js';
import type { Random } from '../../simulator/random.js';
import type { CategoryQuery, Setup } from '../schema.js';

/** The user's own files, read. */
export interface InputFiles {
  readonly map?: PlaceData & { readonly file: string };
  readonly track?: readonly Fix[];
}

export interface EnvironmentOptions extends InputFiles {
  readonly setup: Setup;
  readonly seed: string;
  readonly ask: readonly CategoryQuery[] | undefined;
}

/** The terrain, the data and the client of an experiment. Nothing in it depends on the policy. */
export interface Environment {
  readonly data: PlaceData;
  /** Every value of every item, without scopes: what a cache size in per cent is a fraction of. */
  readonly databaseBytes: number;
  /** How the agent's location is kept up between queries: every so many metres. Else only at each query. */
  readonly fixEveryMetres?: number;
  /** What the report should say of it. */
  readonly notes: readonly string[];
  provider(scheme: ScopeScheme): Provider;
  /** The same fixes each time. */
  fixes(): Iterable<Fix>;
  queryAt(at: Point, random: Random): Query;
}
