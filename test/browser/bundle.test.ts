import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { browserCrypto } from '../../src/browser/crypto.js';
import { nodeCrypto } from '../../src/node/crypto.js';
import { toHex } from '../../src/util/bytes.js';
import { bundleOf } from './site.js';

test('daypack/browser is at most 400 kB gzipped, with nothing left to load later', async () => {
  expect(gzipSync(await bundleOf({ entryPoints: ['src/browser/index.ts'] })).length).toBeLessThanOrEqual(
    400_000,
  );
}, 60_000);

test("the browser's hashes and signatures are Node's", async () => {
  const [seed, message] = [new Uint8Array(32).fill(7), Uint8Array.of(1, 2, 3)];
  const outputsOf = (crypto) => {
    const key = crypto.signingKey(seed);
    return [crypto.sha256().update('é').update(message).digest(), key.publicKey, key.sign(message)].map(
      toHex,
    );
  };
  expect(outputsOf(browserCrypto)).toEqual(outputsOf(nodeCrypto));
  expect(toHex(await browserCrypto.sha256Async(message))).toBe(
    toHex(nodeCrypto.sha256().update(message).digest()),
  );
  const { publicKey, sign } = nodeCrypto.signingKey(seed);
  const { verify } = browserCrypto.verifyingKey(publicKey);
  expect([sign(message), sign(seed), message].map((each) => verify(message, each))).toEqual([
    true,
    false,
    false,
  ]);
});
