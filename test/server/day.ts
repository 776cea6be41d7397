import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { startNode } from '../../src/node/start-node.js';
import { apiRoutes } from '../../src/server/routes.js';
import { startServer } from '../../src/server/server.js';
import { eventually } from '../support/agent-process.js';
import { daypack, scratch } from '../support/cli.js';
import { writeTree } from '../support/trees.js';

export const TOKEN = 'a-secret-of-some-length';
export const PLAN = 'work/Harbour St 12/plan.txt';

const FILES = {
  [PLAN]: 'north gate',
  'work/Harbour St 12/photos/roof.txt': 'roof',
  'work/Meridian/pump spec.txt': 'forty litres',
  ...Object.fromEntries(
    Array.from({ length: 20 }, (_, index) => [`work/archive/${index}.txt`, `old ${index}`]),
  ),
};

const inHours = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString().replace(/[-:]|\.\d+/g, '');
const event = (title, hours) =>
  `BEGIN:VEVENT\nUID:${hours}\nSUMMARY:${title}\nDTSTART:${inHours(hours)}\nDTEND:${inHours(hours + 1)}\nEND:VEVENT\n`;

async function served(options) {
  const node = await startNode({ dht: false, onProblem: () => {}, ...options });
  onTestFinished(node.stop);
  const { url, close } = await startServer({ port: 0, storedToken: TOKEN, routes: apiRoutes(node) });
  node.defer(close);
  const run = (words, spawnOptions?) => daypack([...words, '--url', url], spawnOptions);
  const send = (path, init?) => fetch(url + path, init);
  return { ...node, url, run, send, get: async (path) => (await send(path)).json() };
}

/** A desktop with some work, and a paired laptop whose calendar has one event that points at files and one that does not. */
export async function desktopAndLaptop(laptopOptions = {}) {
  const at = join.bind(null, scratch());
  writeTree(at(), FILES);
  const events = event('Site visit – Harbour St', 2) + event('Dentist', 4);
  writeFileSync(at('me.ics'), `BEGIN:VCALENDAR\nVERSION:2.0\n${events}END:VCALENDAR\n`);
  const desktop = await served({ provide: at('work'), data: scratch(), acceptEdits: true });
  const laptop = await served({ calendar: at('me.ics'), data: scratch(), ...laptopOptions });
  await laptop.network.pairing.join(desktop.network.pairing.invite().invite);
  await eventually(async () =>
    expect(await laptop.agent.files.list()).toHaveLength(Object.keys(FILES).length),
  );
  return { desktop, laptop, at };
}
