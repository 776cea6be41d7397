import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import seedrandom from 'seedrandom';
import { MiB } from '../support.mjs';
import { Devices, digest } from './devices.mjs';

const LARGE_BYTES = 12 * MiB;
const PATIENCE_MS = 90_000;
const PROFILE = `@prefix dp: <urn:daypack:> .
  [] a dp:Slot ; dp:days "daily" ; dp:start "00:00" ; dp:end "00:00" ; dp:activity [ a dp:Activity ; dp:name "work" ; dp:file "site" ] .`;

const isHidden = (path) => /(^|\/)\./.test(path);

/** The digest of each file under a folder, by path. A running node may remove a file or a folder meanwhile. */
function digestsIn(folder) {
  try {
    return new Map(
      readdirSync(folder, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => join(entry.parentPath, entry.name))
        .map((file) => [relative(folder, file), digest(readFileSync(file))]),
    );
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    return digestsIn(folder);
  }
}

/** The user of both devices, who remembers each version that they saved. No file is changed on both sides. */
class User {
  /** The digest of the last version, by path. */
  latest = new Map();
  versions = new Set();

  constructor(devices) {
    this.devices = devices;
    this.folders = { home: join(devices.folder, 'site'), laptop: join(devices.folder, 'work/site') };
    for (const folder of Object.values(this.folders)) mkdirSync(folder, { recursive: true });
  }

  #newVersion(path, sizeBytes) {
    const bytes = randomBytes(sizeBytes);
    this.latest.set(path, digest(bytes));
    this.versions.add(this.latest.get(path));
    return bytes;
  }

  save(device, path, sizeBytes) {
    const file = join(this.folders[device], path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, this.#newVersion(path, sizeBytes));
  }

  /** Saves as an office suite does, through a temporary file. */
  replace(device, path, sizeBytes) {
    const draft = join(this.folders[device], '~WRD0001.tmp');
    writeFileSync(draft, this.#newVersion(path, sizeBytes));
    renameSync(draft, join(this.folders[device], path));
  }

  rename(from, to) {
    renameSync(join(this.folders.laptop, from), join(this.folders.laptop, to));
    this.latest.set(to, this.latest.get(from));
    this.latest.delete(from);
  }

  async put(path, sizeBytes) {
    const body = this.#newVersion(path, sizeBytes);
    const response = await this.devices.request('laptop', `/v1/files/site/${path}`, { method: 'PUT', body });
    if (!response.ok) throw new Error(`PUT failed: ${await response.text()}`);
  }

  async work(round) {
    await this.put(`photos/${round}.jpg`, MiB);
    this.replace('laptop', 'large.bin', LARGE_BYTES);
    this.save('laptop', 'notes.txt', 2000);
    this.save('laptop', `day ${round}/new.txt`, 2000);
    this.rename(`renamed-${round - 1}.txt`, `renamed-${round}.txt`);
    this.replace('home', 'from-home.bin', LARGE_BYTES);
  }

  /** The files that a user would see, and whose bytes nobody saved. */
  halfWritten() {
    return Object.entries(this.folders).flatMap(([device, folder]) =>
      [...digestsIn(folder)]
        .filter(([path, found]) => !isHidden(path) && !this.versions.has(found))
        .map(([path]) => `${path} on the ${device} is half written`),
    );
  }

  /** How the devices differ from the last versions. A conflict copy or a temporary file counts too. */
  differences() {
    return Object.entries(this.folders).flatMap(([device, folder]) => {
      const found = digestsIn(folder);
      return [...new Set([...found.keys(), ...this.latest.keys()])]
        .filter((path) => found.get(path) !== this.latest.get(path))
        .map(
          (path) =>
            `${path} on the ${device} is ${this.latest.has(path) ? 'not the last version' : 'left over'}`,
        );
    });
  }

  /** Waits for both devices to have the last versions, and gives what still differs if they never do. */
  async untilAgreed() {
    const deadline = Date.now() + PATIENCE_MS;
    while (this.differences().length > 0 && Date.now() < deadline) await sleep(200);
    return this.differences();
  }
}

/** Kills either side while edits go home and an update comes back, and checks that nothing is lost or half written. */
export async function killDuringEdits(kills) {
  const random = seedrandom('edits');
  const devices = new Devices();
  const user = new User(devices);
  const faults = [];
  let [done, underWay] = [0, 0];
  try {
    for (const path of ['large.bin', 'notes.txt', 'renamed-0.txt', 'from-home.bin'])
      user.save('home', path, 2000);
    const profile = join(devices.folder, 'me.ttl');
    writeFileSync(profile, PROFILE);
    await devices.startAndPair({
      home: ['--provide', user.folders.home, '--accept-edits'],
      laptop: ['--profile', profile, '--folder', dirname(user.folders.laptop)],
    });
    faults.push(...(await user.untilAgreed()));

    // A round with no kill tells how long a round takes, so that the kills fall all over it.
    await user.work(1);
    const startedAt = Date.now();
    faults.push(...(await user.untilAgreed()));
    let roundMs = Date.now() - startedAt;

    while (done < kills && faults.length === 0) {
      const victim = ++done % 2 === 1 ? 'laptop' : 'home';
      await user.work(done + 1);
      const waitMs = random() * roundMs;
      await sleep(waitMs);
      await devices.kill(victim);
      if (user.differences().length > 0) underWay++;
      // This round was over before the kill, so rounds are shorter than the first one was.
      else roundMs = waitMs;
      const halfWritten = user.halfWritten();
      // The home may or may not have taken the version before this one.
      user.save('laptop', 'notes.txt', 2000);
      await devices.start(victim);
      for (const fault of [...halfWritten, ...(await user.untilAgreed())])
        faults.push(`kill ${done} during edits, of the ${victim}: ${fault}`);
    }
  } finally {
    await devices.remove();
  }
  const summary = `${done} kills during edits: ${underWay} with files under way, and ${user.versions.size} versions saved`;
  return { summary, faults };
}
