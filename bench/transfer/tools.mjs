// Each tool moves `source` to `target`, and times up to three steps: `prepare`, `transfer` and `save`. One that does
// not hash in a step of its own gives `unhashedMs`, the time of a transfer with the hashing in it.
import { execFile, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { daypack } from './daypack.mjs';
import { freePort, poll, stop, timed, worker } from './support.mjs';
import { syncthing } from './syncthing.mjs';

const run = promisify(execFile);

async function withWorkers(file, task) {
  const ends = [0, 1].map(() => worker(new URL(file, import.meta.url)));
  try {
    return await task(...ends);
  } finally {
    await Promise.all(ends.map((end) => end.stop()));
  }
}

function bareStream(setUp) {
  return (load) =>
    withWorkers('bare-worker.mjs', async (sender, receiver) => {
      const [address] = await Promise.all(
        [sender, receiver].map((end) => end.call('start', { ...load, ...setUp })),
      );
      await receiver.call('connect', address);
      return {
        transfer: await timed(() => receiver.call('receive', { ...load, ...setUp })),
        isUnsaved: true,
      };
    });
}

function hyperdrive({ source, target, work }) {
  return withWorkers('hyperdrive-worker.mjs', async (sender, receiver) => {
    await Promise.all([sender.call('ready'), receiver.call('ready')]);
    let drive;
    const prepare = await timed(async () => {
      drive = await sender.call('seed', join(work, 'sender'), source);
    });
    await receiver.call('join', join(work, 'receiver'), drive);
    const transfer = await timed(() => receiver.call('download'));
    return { prepare, transfer, save: await timed(() => receiver.call('save', target)) };
  });
}

async function rsync({ source, target, work }) {
  const port = await freePort();
  const config = join(work, 'rsyncd.conf');
  const { uid, gid } = userInfo();
  const user = uid === 0 ? `uid = ${uid}\ngid = ${gid}\n` : '';
  writeFileSync(
    config,
    `use chroot = no\nreverse lookup = no\nlog file = ${work}/log\n${user}[f]\npath = ${source}\n`,
  );
  const flags = ['--daemon', '--no-detach', '--address=127.0.0.1', `--port=${port}`, `--config=${config}`];
  const daemon = spawn('rsync', flags, { stdio: 'ignore' });
  try {
    const url = `rsync://127.0.0.1:${port}/`;
    await poll(() => run('rsync', [url]).catch(() => false));
    return {
      transfer: await timed(() => run('rsync', ['-a', `${url}f/`, target])),
      note: 'not encrypted, not synced',
    };
  } finally {
    await stop(daemon);
  }
}

export const TOOLS = {
  stream: bareStream({ isStock: true, onDisk: true }),
  'stream-in-memory': bareStream({ isStock: true }),
  'tuned-stream-in-memory': bareStream({}),
  daypack: (load) => daypack(load, { intoFolder: true }),
  'daypack-cache': (load) => daypack(load, { intoFolder: false }),
  hyperdrive,
  syncthing,
  rsync,
};
