import type { Point } from '../../model/place.js';
import { otherEnd, RoadGraph } from './graph.js';
import { RoadNetwork, type RoadSegment } from './road-network.js';

/** A part with fewer nodes that cannot be both entered and left is a yard, or a road cut by the map's edge. */
const MIN_PART_NODES = 100;

/**
 * The network without its small traps and islands, from which no place could be reached. A map that has only
 * small parts is kept whole.
 */
export function mainRoads(
  nodes: readonly Point[],
  segments: readonly RoadSegment[],
): RoadNetwork | undefined {
  const parts = strongParts(
    new RoadGraph(
      nodes.length,
      segments.map((segment) => ({ ...segment, lengthMm: 1 })),
    ),
  );
  const isMain = (node: number): boolean => (parts[node]?.length ?? 0) >= MIN_PART_NODES;
  const main = segments.filter(({ from, to }) => isMain(from) && isMain(to));
  const indexes = new Map<number, number>();
  const renumber = (node: number): number => indexes.get(node) ?? indexes.set(node, indexes.size).size - 1;
  const kept = (main.length > 0 ? main : segments).map(({ from, to, oneWay }) => {
    return { from: renumber(from), to: renumber(to), oneWay };
  });
  if (kept.length === 0) return undefined;
  return new RoadNetwork(
    Array.from(indexes.keys(), (node) => nodes[node] as Point),
    kept,
  );
}

/** For each node, the nodes that it can both reach and be reached from (Kosaraju's algorithm). */
function strongParts(graph: RoadGraph): (readonly number[])[] {
  const parts = new Array<number[]>(graph.nodeCount);
  for (const root of finishingOrder(graph).reverse()) {
    if (parts[root]) continue;
    const part = [root];
    parts[root] = part;
    for (const node of part) {
      for (const { node: next } of graph.backward({ node, mm: 0 })) {
        if (parts[next]) continue;
        parts[next] = part;
        part.push(next);
      }
    }
  }
  return parts;
}

function finishingOrder(graph: RoadGraph): number[] {
  const order: number[] = [];
  const visited = new Uint8Array(graph.nodeCount);
  for (let root = 0; root < graph.nodeCount; root++) {
    if (visited[root]) continue;
    visited[root] = 1;
    const path = [{ node: root, tried: 0 }];
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const edge = graph.edgesAt(top.node)[top.tried++];
      if (!edge) {
        order.push(top.node);
        path.pop();
      } else if ((!edge.oneWay || edge.from === top.node) && !visited[otherEnd(edge, top.node)]) {
        visited[otherEnd(edge, top.node)] = 1;
        path.push({ node: otherEnd(edge, top.node), tried: 0 });
      }
    }
  }
  return order;
}
