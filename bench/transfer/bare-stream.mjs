// A bare libp2p stream, in Node or in a browser. It has no framing, and hashes nothing.
export const BARE_PROTOCOL = '/bench/1.0.0';
export const CHUNK_BYTES = 256 * 1024;
const MAX_UNSENT_BYTES = 4 * CHUNK_BYTES;

export function* chunksInMemory(sizeBytes) {
  const chunk = new Uint8Array(CHUNK_BYTES).fill(1);
  for (let left = sizeBytes; left > 0; left -= chunk.length) yield chunk.subarray(0, left);
}

export async function sendBare(stream, chunks) {
  for (const chunk of chunks) {
    stream.send(chunk);
    if (stream.writeBufferLength > MAX_UNSENT_BYTES)
      await new Promise((resolve) => stream.addEventListener('idle', resolve, { once: true }));
  }
}

export async function receiveBare(connection, sizeBytes, { tune, onData } = {}) {
  const stream = await connection.newStream(BARE_PROTOCOL);
  tune?.(stream);
  let left = sizeBytes;
  await new Promise((resolve) => {
    stream.addEventListener('message', ({ data }) => {
      left -= data.byteLength;
      onData?.(data);
      if (left === 0) resolve();
    });
  });
}
