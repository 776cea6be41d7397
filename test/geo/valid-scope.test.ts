import { describe, expect, it } from 'vitest';
import { destination, distanceMetres } from '../../src/geo/distance.js';
import { PlaceSet } from '../../src/geo/place-set.js';
import { scopeAreaSquareMetres } from '../../src/geo/scope-geometry.js';
import { cachingEfficiency, innerPolygons, inscribedCircle, scopeOfCell } from '../../src/geo/valid-scope.js';
import { scopeBytes } from '../../src/model/scope.js';
import { ORIGINS, offset, shopsAt } from './support.js';

const origin = ORIGINS['60° north'];
const cellOf = (...corners) => corners.map(([east, north]) => offset(origin, east, north));

describe('the worked example of Zheng, Xu and Lee (2002)', () => {
  // The paper gives no coordinates; this heptagon was fitted to its three area ratios.
  const cell = cellOf(
    [1906, -764],
    [609, 837],
    [-111, 1114],
    [-764, 700],
    [-1049, 148],
    [-929, -457],
    [-403, -1060],
  );

  it('gives the published efficiencies from the published areas', () => {
    const candidates = [
      [1, 56],
      [0.788, 12],
      [0.97, 48],
      [0.91, 40],
    ];
    const efficiencies = candidates.map(([share, bytes]) => cachingEfficiency(share, bytes, 128));
    // The published areas are rounded, so the last digit may differ by one.
    for (const [at, published] of [0.696, 0.721, 0.706, 0.694].entries()) {
      expect(Math.abs(efficiencies[at] - published)).toBeLessThan(0.001);
    }
  });

  it('makes the same candidates, and picks the circle', () => {
    const [heptagon, hexagon, pentagon] = innerPolygons(cell);
    const candidates = [heptagon, inscribedCircle(cell), hexagon, pentagon];
    const shares = candidates.map((scope) => scopeAreaSquareMetres(scope) / scopeAreaSquareMetres(heptagon));
    expect(shares.map((share) => share.toFixed(3))).toEqual(['1.000', '0.788', '0.970', '0.910']);
    expect(candidates.map(scopeBytes)).toEqual([56, 12, 48, 40]);
    expect(scopeOfCell(cell, 'ceb', 128).kind).toBe('circle');
  });

  it('spends more on the scope as the data grows', () => {
    expect([128, 200, 1024].map((dataBytes) => scopeBytes(scopeOfCell(cell, 'ceb', dataBytes)))).toEqual([
      12, 48, 56,
    ]);
    expect(scopeOfCell(cell, 'pe', 1).corners).toEqual(cell);
    expect(scopeOfCell(cell, 'ac', 1e6).kind).toBe('circle');
  });
});

describe('valid scopes', () => {
  it('drops a corner that adds almost no area', () => {
    const cell = cellOf([0, 0], [1000, 0], [1000, 100], [500, 101], [0, 100]);
    expect(scopeOfCell(cell, 'ceb', 128).corners).toEqual([cell[0], cell[1], cell[2], cell[4]]);
  });

  it('finds the inscribed circle of a 3-4-5 triangle', () => {
    const { centre, radiusMetres } = inscribedCircle(cellOf([0, 0], [400, 0], [0, 300]));
    expect(radiusMetres).toBeGreaterThan(99.7);
    expect(radiusMetres).toBeLessThan(100);
    expect(distanceMetres(centre, offset(origin, 100, 100))).toBeLessThan(1);
  });

  it('tiles the service area with the cells of PE', () => {
    const serviceArea = cellOf([0, 0], [4000, 0], [4000, 4000], [0, 4000]);
    const places = shopsAt(
      Array.from({ length: 110 }, (_, at) =>
        offset(origin, 1 + ((at * 1571) % 3998), 1 + ((at * at * 733) % 3998)),
      ),
    );
    const set = new PlaceSet(places, { scheme: 'pe', serviceArea });
    const areas = places.map((at) =>
      scopeAreaSquareMetres(set.find({ kind: 'nearest', at, k: 1, by: 'line' }).scope),
    );
    expect(areas.reduce((sum, area) => sum + area) / 4000 ** 2).toBeCloseTo(1, 4);
  });

  it('keeps a cell with very many neighbours within what may be sent', () => {
    const ring = Array.from({ length: 1100 }, (_, at) => destination(origin, (at * 360) / 1100, 5000));
    const set = new PlaceSet(shopsAt([origin, ...ring]), { scheme: 'pe' });
    expect(set.find({ kind: 'nearest', at: origin, k: 1, by: 'line' }).scope.corners).toHaveLength(1024);
  });
});
