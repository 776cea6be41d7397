// What the library exports on every platform.

export type { QueryOptions } from '../../agent/options.js';
export type {
  FileExplanation,
  FoundFile,
  KeptItem,
  PackOptions,
  PackReport,
  RoomReport,
  Verdict,
} from '../../agent/pack-report.js';
export type { Explanation, Plan, Result, Update } from '../../agent/reports.js';
export type { Entry } from '../../cache/entry.js';
export type { Policy, PolicyContext, PolicyFactory } from '../../cache/policy.js';
export type { Edit, FileProgress, FileStatus, ListedFile, OpenFile } from '../../files/types.js';
export {
  DaypackError,
  type ErrorCode,
  InputError,
  LimitError,
  NoProviderError,
  Notice,
  StoreError,
} from '../../model/errors.js';
export type { Point } from '../../model/place.js';
export type { QueryInput } from '../../model/query.js';
export { type Quad, type Term, textOf } from '../../model/terms.js';
export type { SparqlResult, SparqlTerm } from '../../rdfjs/sparql/results.js';
export type { SparqlOptions } from '../../rdfjs/sparql/sparql.js';
export type { Beliefs } from '../../rules/assessment.js';
export type { NodeSettings, SettingsChange } from '../live-settings.js';
export type { NodeStatus as Status } from '../status.js';
export type { DataSource, DataSourceHandle } from './data-source.js';
export type { DaypackEvents } from './events.js';
export type { DaypackAgent } from './public-agent.js';
