import { normalName } from '../model/query.js';
import { type Outline, outlineContains } from './outline.js';
import type { Place } from './places.js';

/** The cities, zip codes and zones that a file knows, from addresses and from borders. */
export class NamedAreas {
  private readonly outlines = new Map<string, Outline[]>();

  constructor(places: readonly Place[]) {
    for (const { name, areas = [], outline } of places) {
      for (const area of areas) this.named(area);
      if (outline) this.named(normalName(name)).push(outline);
    }
  }

  /** A place is in an area if its address says so or it lies inside its border. Undefined for an unknown name. */
  testFor(name: string): ((place: Place) => boolean) | undefined {
    const outlines = this.outlines.get(name);
    if (!outlines) return undefined;
    return (place) =>
      !!place.areas?.includes(name) || outlines.some((outline) => outlineContains(outline, place));
  }

  private named(name: string): Outline[] {
    const outlines = this.outlines.get(name) ?? [];
    this.outlines.set(name, outlines);
    return outlines;
  }
}
