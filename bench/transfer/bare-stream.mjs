// A bare libp2p stream, in Node or in a browser. It reads, hashes and writes nothing.
export const BARE_PROTOCOL = '/bench/1.0.0';
const CHUNK_BYTES = 256 * 1024;
const MAX_UNSENT_BYTES = 4 * CHUNK_BYTES;

export async function sendBare(stream, sizeBytes) {
  const chunk = new Uint8Array(CHUNK_BYTES).fill(1);
  for (let left = sizeBytes; left > 0; left -= chunk.length) {
    stream.send(chunk.subarray(0, Math.min(left, chunk.length)));
    if (stream.writeBufferLength > MAX_UNSENT_BYTES)
      await new Promise((resolve) => stream.addEventListener('idle', resolve, { once: true }));
  }
}

export async function receiveBare(connection, sizeBytes, tune = () => {}) {
  const stream = await connection.newStream(BARE_PROTOCOL);
  tune(stream);
  let left = sizeBytes;
  await new Promise((resolve) => {
    stream.addEventListener('message', ({ data }) => {
      left -= data.byteLength;
      if (left === 0) resolve();
    });
  });
}
