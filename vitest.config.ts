import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { defineConfig, type Plugin } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const root = import.meta.dirname;
const filesIn = (folder: string): string[] =>
  readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' }).map((path) =>
    `${folder}/${path}`.replaceAll('\\', '/'),
  );
const textOf = (path: string): string => readFileSync(resolve(root, path), 'utf8');
const changedAt = (path: string): number =>
  existsSync(join(root, path)) ? statSync(join(root, path)).mtimeMs : 0;

/** A test that replaces a module or the timers would disturb the others that share its process. */
const isolated = filesIn('test').filter(
  (path) => path.endsWith('.test.ts') && /vi\.(mock|doMock|useFakeTimers)\(/.test(textOf(path)),
);

/**
 * Tests import from `src`, and get the same module from `dist` while that is up to date. Node then loads it directly,
 * which takes a fifth less time than vitest's own loader. The pages are bundled, so `dist` has no modules for them.
 */
const builtModules: Plugin = {
  name: 'built-modules',
  enforce: 'pre',
  resolveId(source, importer) {
    if (!importer || !source.startsWith('.')) return undefined;
    const path = relative(root, resolve(dirname(importer), source)).replaceAll('\\', '/');
    return /^src\/(?!ui\/)/.test(path)
      ? join(root, path.replace(/^src(.*)\.[jt]s$/, 'dist$1.js'))
      : undefined;
  },
};
const builtAt = changedAt('dist/.built');
const isBuilt = filesIn('src').every((path) => changedAt(path) <= builtAt);

/** Files that start a browser or a process go first, so that the run does not end with one worker on a long file. */
class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isSlow = ({ moduleId }: TestSpecification): boolean =>
      /describeIn\w*Browser|agentProcess|daypack\(|launch\(|spawn\(|runFaults/.test(textOf(moduleId));
    const sorted = await super.sort(files);
    return [...sorted.filter(isSlow), ...sorted.filter((file) => !isSlow(file))];
  }
}

const common = { testTimeout: 180_000, hookTimeout: 180_000, restoreMocks: true };

export default defineConfig({
  test: {
    // Many tests wait for timers and sockets, so it takes more workers than cores to keep two cores busy.
    maxWorkers: 4,
    sequence: { sequencer: SlowFirst },
    projects: [
      // Loading the agent and libp2p takes two seconds, so most files share their worker's modules.
      {
        plugins: isBuilt ? [builtModules] : [],
        test: {
          ...common,
          name: 'shared',
          include: ['test/**/*.test.ts'],
          exclude: isolated,
          isolate: false,
          server: { deps: { external: [/\/dist\//] } },
        },
      },
      { test: { ...common, name: 'isolated', include: isolated } },
    ],
  },
});
