import type { Run } from '../compare/run.js';

export interface ReportTable {
  readonly header: readonly string[];
  readonly rows: readonly (readonly (string | number)[])[];
}

export interface Section {
  readonly heading: string;
  readonly text?: string;
  /** HTML from `plot.ts`. A function puts off the drawing, which a run that writes no page never needs. */
  readonly figures: readonly string[] | (() => Promise<readonly string[]>);
}

/** What a comparison found. It holds no date or machine, so equal runs give equal files. */
export interface Report {
  readonly title: string;
  readonly summary: string;
  /** Who wins, by how much, at what traffic, and where it is too close to call. */
  readonly verdict: string;
  /** What was modelled, and how to read the figures. */
  readonly notes: readonly string[];
  /** Further fields of a run go to the JSON, and to the CSV if they are plain values. */
  readonly runs: readonly Run[];
  /** In place of the usual table of runs. */
  readonly table?: ReportTable;
  readonly sections: readonly Section[];
}
