import { chmod, readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { messageOf, StoreError } from '../model/errors.js';
import { newPrivateKey, peerIdOf } from '../peers/identity.js';
import { nodeCrypto } from './crypto.js';
import type { NodeStore } from './store/open-store.js';

const OWNER_ONLY = 0o600;

/** The node's key, from `identity.key` in the data folder. The store holds a copy, and each restores the other. */
export async function loadIdentity(
  data: string,
  store: NodeStore,
  onProblem: (problem: StoreError) => void,
): Promise<Uint8Array> {
  const file = join(data, 'identity.key');
  const text = await readFile(file, 'utf8').catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT' || error.code === 'EIO') return undefined;
    throw new StoreError(`cannot read ${file} (${error.code}); check its permissions`);
  });
  const [filed, stored] = [decode(text), decode(store.identity)];
  const key = filed ?? stored ?? newPrivateKey(nodeCrypto);
  const encoded = encode(key);
  if (encoded !== store.identity) store.putIdentity(encoded);
  if (!filed && (stored || text !== undefined)) {
    const outcome = stored ? 'it was restored from the store' : 'the node has a new peer id';
    onProblem(new StoreError(`${file} was ${text === undefined ? 'missing' : 'damaged'}; ${outcome}`));
  }
  try {
    if (!filed && text !== undefined) await rename(file, `${file}.damaged`);
    if (filed) await chmod(file, OWNER_ONLY);
    else await writeFileAtomic(file, `${encoded}\n`, { mode: OWNER_ONLY });
  } catch (error) {
    onProblem(new StoreError(`cannot save ${file}: ${messageOf(error)}`));
  }
  return key;
}

/** Any 32 bytes make a key, so the peer id goes with them as their checksum. */
function encode(key: Uint8Array): string {
  return `ed25519 ${Buffer.from(key).toString('hex')} ${peerIdOf(key, nodeCrypto)}`;
}

function decode(text = ''): Uint8Array | undefined {
  const digits = /^ed25519 ([\da-f]{64}) /.exec(text.trim())?.[1];
  const key = digits === undefined ? undefined : Buffer.from(digits, 'hex');
  return key && encode(key) === text.trim() ? key : undefined;
}
