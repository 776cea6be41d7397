import { createCipheriv, createHash } from 'node:crypto';
import { mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startNode } from '../../src/node/start-node.js';
import { apiRoutes } from '../../src/server/routes.js';
import { startServer } from '../../src/server/server.js';
import { daypack, scratch } from '../support/cli.js';
import { writeTree } from '../support/trees.js';

export const KiB = 1024;
export const MiB = 1024 * KiB;

/** Bytes that look random, and are the same for one seed. */
export function noise(seed: string, sizeBytes: number): Buffer {
  const key = createHash('sha256').update(seed).digest();
  return createCipheriv('aes-256-ctr', key, Buffer.alloc(16)).update(Buffer.alloc(sizeBytes));
}

export function digest(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex');
}

/** Makes a folder of this name with these files in it. */
export function folderOf(name: string, files: Record<string, string | Uint8Array>): string {
  const folder = join(scratch(), name);
  mkdirSync(folder);
  return writeTree(folder, files);
}

export function packsIn(data: string): string[] {
  return readdirSync(join(data, 'blocks')).map((name) => join(data, 'blocks', name));
}

export function bytesOnDisk(data: string): number {
  return packsIn(data).reduce((sum, file) => sum + (statSync(file, { throwIfNoEntry: false })?.size ?? 0), 0);
}

export async function collect(parts: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const all: Uint8Array[] = [];
  for await (const part of parts) all.push(part);
  return Buffer.concat(all);
}

type Options = Parameters<typeof startNode>[0];

/** A real node that stops when the test ends. */
export async function node(options: Options = {}) {
  const problems: string[] = [];
  const live = await startNode({
    dht: false,
    onProblem: ({ message }) => problems.push(message),
    ...options,
  });
  onTestFinished(live.stop);
  const { files } = live.agent;
  return {
    ...live,
    files,
    reported: problems,
    read: async (path: string) => collect((await files.open(path)).read()),
    paths: async (path?: string) => (await files.list(path)).map((file) => file.path),
    receivedBytes: async () => (await live.status()).blocks.receivedBytes,
    connect: (other: { network: { addresses(): string[] } }) =>
      live.network.connect(other.network.addresses()[0] as string),
  };
}

/** A key file. The members of its swarm count as paired. */
export function swarmKey(): string {
  const file = join(scratch(), 'swarm.key');
  writeFileSync(file, 'ab'.repeat(32));
  return file;
}

/** A provider and a connected node with a data folder, which are paired. The node fetches nothing by itself. */
export async function pair(provide: string | string[], options: Options = {}) {
  const key = swarmKey();
  const data = scratch();
  const home = await node({ provide, swarmKey: key });
  const laptop = await node({ data, swarmKey: key, prefetch: false, ...options });
  await laptop.connect(home);
  return { home, laptop, data, key };
}

/** Serves a node's files over HTTP, for the commands to talk to. */
export async function serve(live: Parameters<typeof apiRoutes>[0]) {
  const server = await startServer({ port: 0, routes: apiRoutes(live) });
  onTestFinished(server.close);
  return {
    url: server.url,
    run: (...words: string[]) => daypack([...words, '--url', server.url]),
    get: (path: string, headers = {}) => fetch(`${server.url}/v1/files/${path}`, { headers }),
  };
}
