import TinyQueue from 'tinyqueue';

/** Lengths are whole millimetres, so that a sum is the same in any order and a tie is a true tie. */
export interface Edge {
  readonly from: number;
  readonly to: number;
  readonly lengthMm: number;
  readonly oneWay: boolean;
}

/** A node, and how far a search has come to reach it. */
export interface SearchStep {
  readonly node: number;
  readonly mm: number;
  /** The step before it on the way. */
  readonly previous?: SearchStep;
  /** Taken from the first step of the way. Of ways equally long, the lower rank wins. */
  readonly rank?: number;
}

export function otherEnd(edge: Edge, node: number): number {
  return edge.from === node ? edge.to : edge.from;
}

/** Dijkstra's algorithm: each node that `onward` leads to, once, nearest first. */
export function* expand(
  starts: readonly SearchStep[],
  onward: (step: SearchStep) => Iterable<SearchStep>,
): Generator<SearchStep> {
  const queue = new TinyQueue([...starts], (a, b) => a.mm - b.mm || (a.rank ?? 0) - (b.rank ?? 0));
  const settled = new Set<number>();
  for (let step = queue.pop(); step; step = queue.pop()) {
    if (settled.has(step.node)) continue;
    settled.add(step.node);
    yield step;
    for (const next of onward(step)) if (!settled.has(next.node)) queue.push(next);
  }
}

export class RoadGraph<E extends Edge = Edge> {
  private readonly incident: E[][];

  constructor(
    readonly nodeCount: number,
    edges: readonly E[],
  ) {
    this.incident = Array.from({ length: nodeCount }, () => []);
    for (const edge of edges) {
      this.incident[edge.from]?.push(edge);
      this.incident[edge.to]?.push(edge);
    }
  }

  /** Whichever way they run. */
  edgesAt(node: number): readonly E[] {
    return this.incident[node] ?? [];
  }

  /** One edge on, with the traffic: for distances from the starts. */
  readonly forward = (step: SearchStep): SearchStep[] => this.stepsFrom(step, 'from');

  /** One edge on, against the traffic: for distances to the starts. */
  readonly backward = (step: SearchStep): SearchStep[] => this.stepsFrom(step, 'to');

  private stepsFrom(step: SearchStep, end: 'from' | 'to'): SearchStep[] {
    const steps: SearchStep[] = [];
    for (const edge of this.edgesAt(step.node)) {
      if (edge.oneWay && edge[end] !== step.node) continue;
      steps.push({
        node: otherEnd(edge, step.node),
        mm: step.mm + edge.lengthMm,
        previous: step,
        rank: step.rank,
      });
    }
    return steps;
  }
}

/** The first steps of a trip that starts `offsetMm` along an edge. On a node, every road from it is open. */
export function departures({ from, to, lengthMm, oneWay }: Edge, offsetMm: number): SearchStep[] {
  const ahead = { node: to, mm: lengthMm - offsetMm };
  return oneWay && offsetMm > 0 ? [ahead] : [ahead, { node: from, mm: offsetMm }];
}
