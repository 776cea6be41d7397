// Just enough of vitest, with its own matchers, to run test files in a page.
import { GLOBAL_EXPECT, JestAsymmetricMatchers, JestChaiExpect, JestExtend, setState } from '@vitest/expect';
import { spyOn } from '@vitest/spy';
import * as chai from 'chai';

for (const plugin of [JestExtend, JestChaiExpect, JestAsymmetricMatchers]) chai.use(plugin);

export const expect = Object.assign((value) => chai.expect(value), chai.expect);
globalThis[GLOBAL_EXPECT] = expect;
setState({}, expect);
export const vi = { spyOn };

const tests = [];
const titles = [];

function withEach(define) {
  const each = (cases) => (title, body) => {
    for (const item of cases) define(title.replace('%s', [item].flat()[0]), () => body(...[item].flat()));
  };
  return Object.assign(define, { each });
}

export const test = withEach((title, run) => tests.push({ title: [...titles, title].join(' > '), run }));
export const describe = withEach((title, body) => {
  titles.push(title);
  body();
  titles.pop();
});

globalThis.runTests = async () => {
  const failures = [];
  for (const { title, run } of tests) {
    try {
      await run();
    } catch (error) {
      failures.push(`${title}: ${error.message}`);
    }
  }
  return { count: tests.length, failures };
};
