import { randomBytes } from 'node:crypto';
import { expect, onTestFinished, test, vi } from 'vitest';
import { KiB, MiB } from '../../src/model/limits.js';
import { createBareNode } from '../../src/node/network.js';
import { limitFrames, widenWindow } from '../../src/peers/libp2p/tuning.js';

// These fail if a new Noise or yamux no longer has the private members that the tuning uses.

/** The two ends of a stream over TCP, and the Noise stream under the opener's. */
async function openStream() {
  const [opener, other] = await Promise.all(
    [0, 1].map(async () => {
      const node = await createBareNode({ privateKey: randomBytes(32), listen: ['/ip4/127.0.0.1/tcp/0'] });
      await node.start();
      onTestFinished(() => node.stop());
      return node;
    }),
  );
  const accepted = Promise.withResolvers();
  await other.handle('/test/1.0.0', (stream) => accepted.resolve(stream));
  const connection = await opener.dial(other.getMultiaddrs()[0]);
  const receiver = await connection.newStream('/test/1.0.0');
  return { receiver, sender: await accepted.promise, noise: connection.muxer.maConn };
}

/** Gives the frames in which the bytes arrived. */
async function move({ sender, receiver }, bytes) {
  const frames = [];
  let left = bytes.length;
  sender.send(bytes);
  for await (const data of receiver) {
    frames.push(data.subarray());
    left -= data.byteLength;
    if (left === 0) break;
  }
  expect(Buffer.concat(frames).equals(bytes)).toBe(true);
  return frames;
}

test('a widened window always lets the sender go that far ahead, and is seldom renewed', async () => {
  const ends = await openStream();
  widenWindow(ends.receiver, MiB);
  limitFrames(ends.sender);
  const renewals = vi.spyOn(ends.receiver, 'sendFrame');
  const room = [];
  ends.receiver.addEventListener('message', () =>
    queueMicrotask(() => room.push(ends.receiver.recvWindowCapacity)),
  );
  await move(ends, randomBytes(8 * MiB));
  expect(Math.min(...room)).toBeGreaterThan(MiB);
  expect(renewals.mock.calls.length).toBeLessThanOrEqual(9);
});

test('a long write leaves in small frames until the link has shown that it is fast', async () => {
  const ends = await openStream();
  widenWindow(ends.receiver, 4 * MiB);
  limitFrames(ends.sender);
  const clock = vi.spyOn(performance, 'now').mockReturnValue(performance.now());
  onTestFinished(() => clock.mockRestore());
  const sizes = (await move(ends, randomBytes(3 * MiB))).map(({ length }) => length);
  expect(Math.max(...sizes.slice(0, 64))).toBe(16 * KiB);
  expect(Math.max(...sizes)).toBeGreaterThan(250 * KiB);
  expect(Math.max(...sizes)).toBeLessThan(256 * KiB);
});

test.each([1, 15, 16, 17, 2000])('Noise refuses a made-up message of %i bytes', async (length) => {
  const { noise } = await openStream();
  expect(() => noise.decrypt(new Uint8Array(length))).toThrow(/invalid ch|unable to authenticate/i);
});
