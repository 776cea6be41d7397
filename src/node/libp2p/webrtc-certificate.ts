import {
  createHash,
  createPrivateKey,
  generateKeyPairSync,
  randomBytes,
  sign,
  X509Certificate,
} from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { messageOf, StoreError } from '../../model/errors.js';

const OWNER_ONLY = 0o600;
/** The multihash header of a SHA-256 digest: its code and its length. */
const SHA_256_HEADER = Buffer.from([0x12, 0x20]);
const TAG = {
  integer: 0x02,
  bits: 0x03,
  oid: 0x06,
  utf8: 0x0c,
  utcTime: 0x17,
  time: 0x18,
  sequence: 0x30,
  set: 0x31,
  version: 0xa0,
};
const ECDSA_WITH_SHA_256 = Buffer.from('2a8648ce3d040302', 'hex');
const COMMON_NAME = Buffer.from('550403', 'hex');
const X509_V3 = 2;
const SERIAL_BYTES = 8;

export interface WebRtcCertificate {
  readonly privateKey: string;
  readonly pem: string;
  readonly certhash: string;
}

/**
 * A WebRTC-direct address holds the hash of the node's certificate, so a new certificate would cut off every paired
 * browser. libp2p's own lasts two weeks. This one never expires, and is kept as `webrtc.pem` in the data folder.
 */
export async function loadWebRtcCertificate(
  data: string | undefined,
  onProblem: (problem: Error) => void,
): Promise<WebRtcCertificate> {
  if (data === undefined) return parse(generate());
  const file = join(data, 'webrtc.pem');
  try {
    return parse(await readFile(file, 'utf8'));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') {
      onProblem(new StoreError(`${file} cannot be read and is made anew; pair your browsers again`));
    }
  }
  const text = generate();
  await writeFileAtomic(file, text, { mode: OWNER_ONLY }).catch((error: unknown) => {
    onProblem(new StoreError(`cannot save ${file}: ${messageOf(error)}`));
  });
  return parse(text);
}

function parse(text: string): WebRtcCertificate {
  const certificate = new X509Certificate(text);
  const key = createPrivateKey(text);
  if (!certificate.checkPrivateKey(key)) throw new Error('the key is not that of the certificate');
  const digest = createHash('sha256').update(certificate.raw).digest();
  return {
    privateKey: key.export({ type: 'pkcs8', format: 'pem' }).toString(),
    pem: certificate.toString(),
    // `u` is the multibase prefix of base64url.
    certhash: `u${Buffer.concat([SHA_256_HEADER, digest]).toString('base64url')}`,
  };
}

/** A key and its self-signed certificate (RFC 5280, section 4.1), as PEM. Node can read certificates but not make them. */
function generate(): string {
  const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const algorithm = der(TAG.sequence, der(TAG.oid, ECDSA_WITH_SHA_256));
  const attribute = der(TAG.sequence, der(TAG.oid, COMMON_NAME), der(TAG.utf8, Buffer.from('daypack')));
  const name = der(TAG.sequence, der(TAG.set, attribute));
  const signed = der(
    TAG.sequence,
    der(TAG.version, der(TAG.integer, Buffer.of(X509_V3))),
    // The leading 1 keeps the serial number positive.
    der(TAG.integer, Buffer.of(1), randomBytes(SERIAL_BYTES)),
    algorithm,
    name,
    der(
      TAG.sequence,
      der(TAG.utcTime, Buffer.from('700101000000Z')),
      der(TAG.time, Buffer.from('99991231235959Z')),
    ),
    name,
    publicKey.export({ type: 'spki', format: 'der' }),
  );
  const signature = der(TAG.bits, Buffer.of(0), sign('sha256', signed, privateKey));
  const certificate = new X509Certificate(der(TAG.sequence, signed, algorithm, signature));
  return `${privateKey.export({ type: 'pkcs8', format: 'pem' })}${certificate}`;
}

/** One DER value. A length of 128 or more is given as the count of its bytes, plus 128, and then those bytes. */
function der(tag: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  const { length } = body;
  const header =
    length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.of(tag, ...header), body]);
}
