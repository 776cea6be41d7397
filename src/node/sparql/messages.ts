import type { QueryPlan } from '../../rdfjs/sparql/planning/plan.js';

export type EngineRequest =
  | { readonly kind: 'plan'; readonly text: string }
  | {
      readonly kind: 'evaluate';
      readonly text: string;
      readonly mediaType: string;
      readonly datasetId: number;
      /** Given unless the worker has the dataset loaded. */
      readonly nQuads: readonly string[] | undefined;
      /** Datasets to unload first. */
      readonly drop: readonly number[];
    };

/** An error loses its class between threads, so a refusal is spelt out. */
export type EngineReply =
  | { readonly result: QueryPlan | string }
  | { readonly problem: string; readonly line: number | undefined; readonly isLimit: boolean };
