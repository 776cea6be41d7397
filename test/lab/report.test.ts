import { parseHTML } from 'linkedom';
import { expect, test } from 'vitest';
import { emptyStats } from '../../src/agent/query/result.js';
import { ratioInterval } from '../../src/lab/compare/interval.js';
import { runOf } from '../../src/lab/compare/run.js';
import { curvesOf } from '../../src/lab/report/curves.js';
import { renderPage } from '../../src/lab/report/page.js';
import { linePlotSvg } from '../../src/lab/report/plot.js';
import { randomOutages } from '../../src/lab/simulator/outages.js';
import { randomFor } from '../../src/lab/simulator/random.js';

const tally = (requests, hits, turnarounds) => ({
  stats: { ...emptyStats(), requests, hits, answered: requests },
  turnarounds: new Map(turnarounds),
});

test("with equal denominators the interval is Student's", () => {
  // 1 to 10: mean 5.5, standard error 0.9574, t 2.262.
  const { low, high } = ratioInterval(Array.from({ length: 10 }, (_, index) => [index + 1, 1]));
  expect([low, high].map((end) => end.toFixed(2))).toEqual(['3.34', '7.66']);
  expect(ratioInterval([[1, 2]])).toBeNull();
});

test('a run pools its agents', () => {
  const run = runOf({}, [
    tally(90, 90, [[0, 90]]),
    tally(10, 0, [
      [100, 5],
      [300, 5],
    ]),
  ]);
  expect(run).toMatchObject({ requests: 100, hitRatio: 0.9, meanTurnaroundMs: 20, p95TurnaroundMs: 100 });
  expect(run.intervals.hitRatio.high).toBe(1);
});

test.each([0.1, 0.5, 0.9])('random outages cover %f of the time', (share) => {
  const spells = randomOutages({ start: 0, end: 1e7 }, share, 1e4, randomFor('1'));
  expect(spells.reduce((sum, { start, end }) => sum + Math.min(end, 1e7) - start, 0) / 1e7).toBeCloseTo(
    share,
    2,
  );
});

test('the page has the three plots, fetches nothing, and keeps names as text', async () => {
  const name = '</title><script>alert(1)</script>';
  const runs = [1024, 2048].map((cacheBytes) =>
    runOf({ policy: name, prefetch: false, cacheBytes }, [tally(4, 1, [[5, 4]]), tally(4, 3, [[2, 4]])]),
  );
  const html = await renderPage({
    title: name,
    summary: name,
    verdict: name,
    notes: [name],
    runs,
    sections: curvesOf(runs),
  });
  const { document } = parseHTML(html);
  expect(document.querySelectorAll('figure > svg')).toHaveLength(3);
  expect(document.querySelector('h1').textContent).toBe(name);
  expect(html).not.toMatch(/<script|<link|\bsrc=/);
});

test('a plot can be a file of its own', () => {
  const svg = linePlotSvg({
    title: 'Hits',
    xLabel: 'x',
    yLabel: 'y',
    points: [1, 2].map((x) => ({ series: 'a<b', x, y: x })),
  });
  expect(svg).toMatch(/^<svg[^>]* xmlns="http:\/\/www.w3.org\/2000\/svg"/);
  expect(svg).toContain('a&lt;b');
});
