import { contentOf, refOf, splitBytes } from '../../../src/files/content/content.js';
import { isWithin, parentOf } from '../../../src/files/content/paths.js';
import type { FileCache } from '../../../src/files/file-cache.js';
import { KiB, MiB } from '../../../src/model/limits.js';
import { nodeCrypto } from '../../../src/node/crypto.js';
import { SECOND_MS } from '../../../src/util/clock.js';
import { SimulatedClock } from '../../../src/util/simulated-clock.js';
import { Device, Links, PREVIOUS, PROVIDED, WORKING } from './device.js';
import { Rng } from './rng.js';

const STEPS = 40;
const NAMES = ['a.txt', 'b.txt', 'c.docx', 'plans/d.pdf', 'plans/e.pdf', 'plans/old/f.txt', 'notes/g.md'];
/** No step touches it, since a provided folder that becomes empty counts as a disk that is not mounted. */
const ANCHOR = 'anchor.txt';
const CALM_ROUNDS = 60;
const LARGE = new Rng('large').bytes(200 * KiB);

export interface EditRun {
  readonly violations: string[];
  readonly counts: Record<'saves' | 'renames' | 'deletions' | 'kills' | 'cuts' | 'conflicts', number>;
  /** What was done, for reading a failure. */
  readonly steps: string[];
}

/** Each version starts with a name of its own. */
function nameIn(bytes: Buffer): string {
  return bytes.subarray(0, 24).toString().split(' ')[0];
}

/**
 * Three devices save, rename and delete files, are killed, fill their disks and lose their links. When all is calm
 * again they must agree, and every version must be at home that no user has saved over or deleted there.
 */
export async function runEdits(seed: string): Promise<EditRun> {
  const rng = new Rng(seed);
  const clock = new SimulatedClock(1.8e12);
  const links = new Links(clock, rng.pick([1, 20, 150]));
  const isTight = rng.chance(0.2);
  const cacheBytes = isTight ? 250 * KiB : 64 * MiB;
  const home = new Device({ name: 'desktop', role: 'home', cacheBytes }, clock, links);
  new Device({ name: 'laptop', role: 'folder', cacheBytes, foldsCase: rng.chance(0.2) }, clock, links);
  new Device({ name: 'phone', role: rng.pick(['folder', 'library']), cacheBytes }, clock, links);
  const { devices } = links;
  const run: EditRun = {
    violations: [],
    steps: [],
    counts: { saves: 0, renames: 0, deletions: 0, kills: 0, cuts: 0, conflicts: 0 },
  };
  const contents = new Map<string, Buffer>();
  /** The versions that must survive. */
  const owed = new Set<string>();
  /** The versions that users have deleted or moved away, and where from. */
  const taken: { device: Device; path: string; name: string }[] = [];
  /** What the device with no working folder last saved at each path. */
  const written = new Map<string, string>();
  const rootOf = (device: Device) => (device === home ? PROVIDED : `${WORKING}/docs`);
  const note = (device: Device, text: string) =>
    run.steps.push(`${clock.now() - 1.8e12} ${device.options.name} ${text}`);
  const settled = async <T>(task: Promise<T>, limitMs = 30 * SECOND_MS) => {
    let result: { value?: T } | undefined;
    task.then(
      (value) => (result = { value }),
      () => (result = {}),
    );
    for (let waited = 0; !result && waited < limitMs; waited += 50) await clock.advance(50);
    return result?.value;
  };
  const newVersion = () => {
    const name = `v${contents.size}`;
    const bytes = Buffer.concat([
      Buffer.from(`${name} `),
      rng.chance(0.1) ? LARGE : Buffer.alloc(rng.between(0, 3)),
    ]);
    contents.set(name, bytes);
    return bytes;
  };
  const readHeld = async (device: Device, path: string) => {
    const parts: Uint8Array[] = [];
    for await (const part of (await (device.files as FileCache).open(path, { preferHeld: true })).read())
      parts.push(part);
    return Buffer.concat(parts);
  };

  const save = async (device: Device) => {
    const { disk, files } = device;
    const bytes = newVersion();
    const tree = disk.tree(rootOf(device));
    const path = rng.pick([...NAMES, ...tree.keys()].filter((each) => each !== ANCHOR));
    note(
      device,
      `saves ${nameIn(bytes)} as ${path}, over ${nameIn(tree.get(path) ?? Buffer.from('nothing'))}`,
    );
    run.counts.saves++;
    if (device.options.role === 'library') {
      const held = await files?.inspect(`docs/${path}`);
      const over = [...contents].find(([, each]) => held && versionOf(each) === held.version);
      if (!files || device.files !== files) return;
      if (over) owed.delete(over[0]);
      // A device that has never met its home cannot inspect a file, and saves over its own last version.
      if (!held && files.edits().some((edit) => edit.path === `docs/${path}` && edit.state === 'refused'))
        owed.delete(written.get(path) ?? '');
      written.set(path, nameIn(bytes));
      if (await settled(files.write(`docs/${path}`, bytes), SECOND_MS)) owed.add(nameIn(bytes));
      return;
    }
    const location = `${rootOf(device)}/${path}`;
    const old = tree.get(path);
    if (old) owed.delete(nameIn(old));
    owed.add(nameIn(bytes));
    if (!old || rng.chance(0.5)) return disk.write(location, bytes);
    // An office suite saves through a temporary file and two renames.
    const [fresh, backup] = ['~WRD1.tmp', '~WRL2.tmp'].map((name) => `${parentOf(location)}/${name}`);
    disk.write(fresh, bytes);
    disk.rename(location, backup);
    await clock.advance(rng.pick([0, 5, 200]));
    disk.rename(fresh, location);
    disk.remove(backup);
  };
  const pickFile = (device: Device) => {
    const files = [...device.disk.tree(rootOf(device))].filter(([path]) => path !== ANCHOR);
    return files.length > 0 ? rng.pick(files) : undefined;
  };
  const rename = (device: Device) => {
    const [path] = pickFile(device) ?? [];
    if (!path) return;
    const isFolder = path.includes('/') && rng.chance(0.3);
    const from = isFolder ? parentOf(path) : path;
    const to = isFolder
      ? `folder${run.counts.renames}`
      : rng.pick([...NAMES, `moved${run.counts.renames}.txt`]);
    const [source, target] = [from, to].map((each) => `${rootOf(device)}/${each}`);
    if (device.disk.has(target)) return;
    note(device, `renames ${from} to ${to}`);
    run.counts.renames++;
    for (const [each, bytes] of device.disk.tree(rootOf(device)))
      if (isWithin(each, from)) taken.push({ device, path: each, name: nameIn(bytes) });
    device.disk.makeFolder(parentOf(target));
    device.disk.rename(source, target);
  };
  const remove = (device: Device) => {
    const [path, bytes] = pickFile(device) ?? [];
    if (!path || !bytes) return;
    note(device, `deletes ${path}`);
    run.counts.deletions++;
    // Deleting a copy deletes nothing at home, so only a version that is not there yet is given up.
    const isAtHome = [...home.disk.tree(PROVIDED).values()].some((each) => each.equals(bytes));
    if (device === home || !isAtHome) owed.delete(nameIn(bytes));
    taken.push({ device, path, name: nameIn(bytes) });
    device.disk.remove(`${rootOf(device)}/${path}`);
  };
  const touch = (device: Device) => {
    const [path, bytes] = pickFile(device) ?? [];
    if (!path || !bytes) return;
    note(device, `touches ${path}`);
    device.disk.write(`${rootOf(device)}/${path}`, bytes);
  };
  const disturb = (device: Device) => {
    const other = rng.pick(devices.filter((each) => each !== device));
    const isUp = rng.chance(0.6);
    const kind = rng.pick(['link', 'link', 'kill', 'fuse', 'fuse', 'full']);
    note(device, `${kind} ${other.options.name} ${isUp}`);
    if (kind === 'link') links.set(device, other, isUp);
    if (kind === 'link' && !isUp) run.counts.cuts++;
    if (kind === 'kill') device.kill();
    if (kind === 'fuse') device.fuse = rng.between(1, 8);
    if (kind === 'full') device.disk.isFull = !isUp;
  };
  const revive = (device: Device) => {
    if (device.isRunning) return;
    note(device, 'starts');
    run.counts.kills++;
    void device.start();
  };
  /** A user who has put another file in a version's place, and kept it nowhere else, has saved over it. */
  const giveUpReplaced = (device: Device) => {
    const tree = device.disk.tree(rootOf(device));
    const names = new Set([...tree.values()].map(nameIn));
    for (const { path, name } of taken.filter((each) => each.device === device))
      if (tree.has(path) && !names.has(name)) owed.delete(name);
  };
  const checkWhole = (device: Device) => {
    for (const [path, bytes] of device.disk.tree(rootOf(device)))
      if (!contents.get(nameIn(bytes))?.equals(bytes))
        run.violations.push(`${device.options.name} has half of ${path}`);
  };

  for (const path of [ANCHOR, ...NAMES.slice(0, 5)]) {
    const bytes = newVersion();
    owed.add(nameIn(bytes));
    home.disk.write(`${PROVIDED}/${path}`, bytes);
  }
  for (const device of devices) await settled(device.start());
  for (let step = 0; step < STEPS; step++) {
    const device = rng.pick(devices);
    await rng.pick([save, save, save, rename, remove, touch, disturb, disturb])(device);
    giveUpReplaced(device);
    for (const each of devices) {
      if (rng.chance(0.3)) revive(each);
      if (rng.chance(0.5)) void each.fetchAll();
    }
    await clock.advance(rng.pick([0, 30, 300, 1200, 3000]));
    devices.forEach(checkWhole);
    const tree = [...home.disk.tree(PROVIDED)].map(([path, bytes]) => `${path}=${nameIn(bytes)}`);
    note(home, `has ${tree.join(' ')}`);
  }

  for (const device of devices) {
    Object.assign(device, { fuse: Infinity });
    device.disk.isFull = false;
    revive(device);
    for (const other of devices) links.set(device, other, true);
  }
  for (let round = 0; round < CALM_ROUNDS; round++) {
    for (const device of devices) void device.fetchAll();
    await clock.advance(3 * SECOND_MS);
    const isDone = ({ files }: Device) =>
      files?.edits().every(({ state }) => state !== 'waiting') && files.survey('docs').held === 'whole';
    if (round > 1 && devices.every(isDone)) break;
  }

  const atHome = home.disk.tree(PROVIDED);
  const names = new Set([...atHome.values()].map(nameIn));
  run.counts.conflicts = [...atHome.keys()].filter((path) => path.includes('conflict')).length;
  const previous = new Set([...home.disk.tree(PREVIOUS).values()].map(nameIn));
  for (const name of [...owed].filter((each) => !names.has(each)))
    run.violations.push(`${name} is ${previous.has(name) ? 'only among the previous versions' : 'lost'}`);
  for (const device of devices) {
    const { name, role } = device.options;
    const files = device.files as FileCache;
    const report = (text: string) => run.violations.push(`${name}: ${text}`);
    const listed = [...files.catalogue()];
    if (
      listed
        .map(({ path }) => path.slice('docs/'.length))
        .sort()
        .join() !== [...atHome.keys()].sort().join()
    )
      report(`it lists other files than its home has: ${listed.map(({ path }) => path)}`);
    for (const { path, state, cause } of files.edits())
      if (state === 'waiting' || state === 'refused') report(`${path} is ${state}: ${cause}`);
    const held = device.disk.tree(rootOf(device));
    for (const { path } of role === 'library' ? listed.filter((file) => file.held) : [])
      held.set(path.slice('docs/'.length), (await settled(readHeld(device, path))) ?? Buffer.alloc(0));
    for (const [path, bytes] of held)
      if (!atHome.get(path)?.equals(bytes) && !isTight) report(`${path} is ${nameIn(bytes)}`);
    for (const path of isTight ? [] : atHome.keys()) if (!held.has(path)) report(`${path} is missing`);
    for (const { message, stack } of device.problems) if (!/is full/.test(message)) report(stack ?? message);
    device.kill();
  }
  return run;
}

function versionOf(bytes: Buffer): string {
  return contentOf(splitBytes(bytes, nodeCrypto).map(refOf), nodeCrypto).content.root.id;
}
