import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { spawnAgent } from '../../agent-process.mjs';
import { freePort } from '../support.mjs';

const TOKEN = 'the-token-of-a-kill-run';

export const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** A home node and a laptop, each a process that can be killed and started again, with a folder for all they keep. */
export class Devices {
  folder = mkdtempSync(join(tmpdir(), 'daypack-kill-'));
  agents = {};
  #flags;

  async startAndPair({ home, laptop }) {
    const address = `/ip4/127.0.0.1/tcp/${await freePort()}`;
    this.#flags = {
      home: ['--listen', address, ...home],
      laptop: ['--listen', '/ip4/127.0.0.1/tcp/0', '--peer', address, ...laptop],
    };
    await Promise.all([this.start('home'), this.start('laptop')]);
    const { invite } = await (await this.post('home', '/v1/invites', {})).json();
    await this.post('laptop', '/v1/devices', { invite });
  }

  async start(name) {
    const common = ['--no-mdns', '--port', '0', '--token', TOKEN, '--data', join(this.folder, name)];
    this.agents[name] = await spawnAgent([...common, ...this.#flags[name]]);
  }

  kill(name) {
    return this.agents[name].stop('SIGKILL');
  }

  request(name, path, { headers, ...init } = {}) {
    return fetch(this.agents[name].url + path, {
      ...init,
      headers: { authorization: `Bearer ${TOKEN}`, ...headers },
    });
  }

  post(name, path, body, accept = 'application/json') {
    const headers = { accept, 'content-type': 'application/json' };
    return this.request(name, path, { method: 'POST', headers, body: JSON.stringify(body) });
  }

  async remove() {
    await Promise.all(Object.values(this.agents).map((agent) => agent.stop()));
    rmSync(this.folder, { recursive: true, force: true });
  }
}
