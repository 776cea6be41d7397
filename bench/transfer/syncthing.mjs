import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, poll, stop, timed } from './support.mjs';

const API_KEY = 'bench';
/** Loopback only: nothing is discovered, relayed, mapped, upgraded or reported. */
const OPTIONS = {
  globalAnnounceEnabled: false,
  localAnnounceEnabled: false,
  relaysEnabled: false,
  natEnabled: false,
  stunKeepaliveStartS: 0,
  autoUpgradeIntervalH: 0,
  crashReportingEnabled: false,
  urAccepted: -1,
  startBrowser: false,
  setLowPriority: false,
  reconnectionIntervalS: 5,
};

async function deviceAt(home) {
  execFileSync('syncthing', ['generate', '--home', home, '--no-default-folder', '--skip-port-probing'], {
    stdio: 'ignore',
  });
  const id = execFileSync('syncthing', ['serve', '--home', home, '--device-id'], { encoding: 'utf8' }).trim();
  return { home, id, port: await freePort(), apiPort: await freePort() };
}

function start(device, devices, folder, type, watchDelaySeconds) {
  const watcher = watchDelaySeconds
    ? `fsWatcherEnabled="true" fsWatcherDelayS="${watchDelaySeconds}"`
    : 'fsWatcherEnabled="false"';
  const peers = devices.map(
    ({ id, port }) =>
      `<device id="${id}" compression="never"><address>tcp://127.0.0.1:${port}</address></device>`,
  );
  const options = Object.entries({ ...OPTIONS, listenAddress: `tcp://127.0.0.1:${device.port}` });
  mkdirSync(join(folder, '.stfolder'), { recursive: true });
  writeFileSync(
    join(device.home, 'config.xml'),
    `<configuration version="36">
      <folder id="f" path="${folder}" type="${type}" ${watcher}>${devices.map(({ id }) => `<device id="${id}"/>`).join('')}</folder>
      ${peers.join('')}
      <gui enabled="true"><address>127.0.0.1:${device.apiPort}</address><apikey>${API_KEY}</apikey></gui>
      <options>${options.map(([name, value]) => `<${name}>${value}</${name}>`).join('')}</options>
    </configuration>`,
  );
  // STMONITORED runs it as one process, with no monitor above it.
  const env = { ...process.env, STNOUPGRADE: '1', STMONITORED: 'yes' };
  return spawn('syncthing', ['serve', '--home', device.home, '--no-browser', '--no-restart'], {
    env,
    stdio: 'ignore',
  });
}

function ask({ apiPort }, path) {
  return fetch(`http://127.0.0.1:${apiPort}/rest/${path}`, { headers: { 'x-api-key': API_KEY } })
    .then((response) => response.json())
    .catch(() => undefined);
}

async function hasAll(device, fileCount) {
  const status = await ask(device, 'db/status?folder=f');
  return status?.localFiles === fileCount && status.state === 'idle';
}

/** Keeps the two folders in step, from when `target` has all the files until what it returns is called. */
export async function syncthingBothWays({ source, target, work, fileCount }, watchDelaySeconds) {
  const devices = [await deviceAt(join(work, 'home')), await deviceAt(join(work, 'laptop'))];
  const children = [source, target].map((folder, index) =>
    start(devices[index], devices, folder, 'sendreceive', watchDelaySeconds),
  );
  await poll(() => hasAll(devices[1], fileCount), 200);
  return () => Promise.all(children.map(stop));
}

export async function syncthing({ source, target, work, fileCount }) {
  const devices = [await deviceAt(join(work, 'sender')), await deviceAt(join(work, 'receiver'))];
  const [sender, receiver] = devices;
  const children = [start(sender, devices, source, 'sendonly')];
  try {
    await poll(() => ask(sender, 'system/ping'));
    const prepare = await timed(() => poll(() => hasAll(sender, fileCount), 200));
    children.push(start(receiver, devices, target, 'receiveonly'));
    await poll(
      async () => (await ask(receiver, 'system/connections'))?.connections[sender.id]?.connected,
      10,
    );
    return { prepare, transfer: await timed(() => poll(() => hasAll(receiver, fileCount), 200)) };
  } finally {
    await Promise.all(children.map(stop));
  }
}
