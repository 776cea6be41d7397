import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { agentProcess } from './support/agent-process.js';
import { daypack, scratch } from './support/cli.js';

/** The commands of each code block under "Pack your day", as lists of arguments. */
function walkThrough() {
  const [, section] = /^## Pack your day$([\s\S]*?)^## /m.exec(readFileSync('README.md', 'utf8'));
  return [...section.matchAll(/```sh\n([\s\S]*?)\n```/g)].map(([, block]) =>
    block.split('\n').map((line) =>
      line
        .replace(/^daypack | +#.*/g, '')
        .match(/"[^"]*"|\S+/g)
        .map((word) => word.replaceAll('"', '')),
    ),
  );
}

/** A machine of its own: a working folder, a data folder and at most one agent. */
function device() {
  const cwd = scratch();
  cpSync('examples', join(cwd, 'examples'), { recursive: true });
  let agent;
  return {
    cwd,
    stop: () => agent.stop(),
    async run([command, ...args]) {
      if (command === 'agent') {
        const absolute = args.map((word) => (word.startsWith('--') ? word : join(cwd, word)));
        agent = await agentProcess(...absolute, '--data', join(cwd, 'data'));
        return '';
      }
      // With --json, `open` starts no browser.
      const words = [command, ...args, ...(command === 'open' ? ['--json'] : [])];
      const env = { ...process.env, DAYPACK_URL: agent?.url };
      const { code, stdout, stderr } = await daypack(words, { cwd, env });
      expect(code, `${words.join(' ')}: ${stdout}${stderr}`).toBe(0);
      return stdout;
    },
  };
}

test("the README's walk-through packs a folder that opens with no peer in reach, after a restart", async () => {
  const [atHome, theEveningBefore, onSite] = walkThrough();
  const [desktop, laptop] = [device(), device()];
  const printed = {};
  const runAll = async (machine, commands, invite) => {
    for (const words of commands)
      printed[words[0]] = await machine.run(words.map((word) => (word === 'INVITE' ? invite : word)));
  };

  await runAll(desktop, atHome);
  await runAll(laptop, theEveningBefore, /daypack1_\S+/.exec(printed.pair)[0]);
  expect(printed.pack.trim().split('\n').at(-1)).toMatch(/^Ready/);

  await Promise.all([desktop.stop(), laptop.stop()]);
  await runAll(laptop, [theEveningBefore.find(([command]) => command === 'agent'), ...onSite]);
  const original = (name) => readFileSync(join('examples/drawings', name), 'utf8');
  expect(printed.ls).toContain('drawings/checklist.txt');
  expect(await (await fetch(JSON.parse(printed.open).url)).text()).toBe(original('plan.svg'));
  for (const name of ['plan.svg', 'checklist.txt'])
    expect(readFileSync(join(laptop.cwd, 'site', name), 'utf8')).toBe(original(name));
});
