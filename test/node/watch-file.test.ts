import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, it } from 'vitest';
import { watchFiles } from '../../src/node/providers/watch-file.js';
import { eventually } from '../support/agent-process.js';
import { scratch } from '../support/cli.js';

function write(file, text) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

function relink(target, link) {
  symlinkSync(target, `${link}.new`);
  renameSync(`${link}.new`, link);
}

async function watch(file, { expect, onTestFinished }) {
  const problems = [];
  let heard;
  const watched = await watchFiles([file], {
    load: async () => readFileSync(file, 'utf8'),
    onReload: (text) => {
      heard = text;
    },
    onProblem: ({ message }) => problems.push(message),
  });
  onTestFinished(watched.close);
  return { watched, problems, hears: (text) => eventually(() => expect(heard).toBe(text)) };
}

describe('a watched file is followed', () => {
  it('through git checkouts, and edits after them', async (test) => {
    const folder = scratch();
    const file = join(folder, 'data', 'a.txt');
    const git = (...args) =>
      execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.org', ...args], {
        cwd: folder,
        stdio: 'pipe',
      });
    git('init');
    for (const text of ['one', 'two']) {
      write(file, text);
      git('add', '.');
      git('commit', '-m', text);
      git('tag', text);
    }
    const { hears } = await watch(file, test);
    git('checkout', 'one');
    await hears('one');
    write(file, 'six');
    await hears('six');
  });

  it('after it and its folder are deleted and written again', async (test) => {
    const file = join(scratch(), 'data', 'a.txt');
    write(file, 'one');
    const { hears, problems, watched } = await watch(file, test);
    rmSync(dirname(file), { recursive: true });
    await eventually(() =>
      test.expect(problems).toEqual([test.expect.stringContaining('last good version')]),
    );
    test.expect(watched.latest()).toBe('one');
    write(file, 'two');
    await hears('two');
  });

  it('behind symbolic links, when the target is replaced or a link on the way is turned', async (test) => {
    const at = join.bind(null, scratch());
    write(at('v1/a.txt'), 'one');
    write(at('v2/a.txt'), 'six');
    symlinkSync(at('v1'), at('current'));
    symlinkSync(at('current/a.txt'), at('link.txt'));
    const { hears } = await watch(at('link.txt'), test);
    write(at('v1/new'), 'two');
    renameSync(at('v1/new'), at('v1/a.txt'));
    await hears('two');
    relink(at('v2'), at('current'));
    await hears('six');
  });

  it('when a copy keeps its size and date', async (test) => {
    const file = join(scratch(), 'a.txt');
    const copy = (text) => {
      write(file, text);
      utimesSync(file, 1000, 1000);
    };
    copy('one');
    const { hears } = await watch(file, test);
    await new Promise((resolve) => setTimeout(resolve, 20));
    copy('two');
    await hears('two');
  });
});
