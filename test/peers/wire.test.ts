import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { measureBytes } from '../../src/model/answer.js';
import { answerFromPlain, answerToPlain } from '../../src/model/answer-codec.js';
import { parseQuery } from '../../src/model/query.js';
import { nodeCrypto } from '../../src/node/crypto.js';
import { ProtocolError } from '../../src/peers/events.js';
import { Identity } from '../../src/peers/identity.js';
import { WIRE } from '../../src/peers/limits.js';
import { AnswerReader } from '../../src/peers/wire/answer-reader.js';
import { headOf, writeAnswer } from '../../src/peers/wire/answer-writer.js';
import { encodeFrame, FRAME, FrameDecoder } from '../../src/peers/wire/frames.js';
import { encodeAsk } from '../../src/peers/wire/messages.js';
import { about, fact, simulated } from './support.js';

// FUZZ_RUNS=100000 npx vitest run test/peers/wire makes a long run of it.
const fuzz = { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 500) };
const keys = new Identity(Buffer.alloc(32, 1), nodeCrypto);
const cuts = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });

function decodeAll(bytes, sizes) {
  const decoder = new FrameDecoder();
  const frames = [];
  try {
    for (let [at, index] = [0, 0]; at < bytes.length; at += sizes[index++ % sizes.length]) {
      decoder.push(bytes.subarray(at, at + sizes[index % sizes.length]));
      for (let frame = decoder.next(); frame; frame = decoder.next()) frames.push(frame);
    }
  } catch (error) {
    if (!(error instanceof ProtocolError)) throw error;
    frames.push('refused');
  }
  return frames;
}

function partsOf(answer) {
  const writer = writeAnswer(headOf(answer), 1000, keys);
  const parts = [];
  for (let done = false; !done; ) {
    const next = writer.next();
    parts.push(next.value);
    done = next.done;
  }
  return parts;
}

function read(parts) {
  const reader = new AnswerReader(keys);
  for (const part of parts.slice(0, -1)) reader.push(part);
  return reader.finish(parts.at(-1)).answer;
}

const frame = fc.record({
  type: fc.nat(255),
  id: fc.nat(2 ** 31 - 1),
  payload: fc.uint8Array(),
});
const encoded = ({ type, id, payload }) => encodeFrame(type, id, payload);

describe('frames', () => {
  test('come out as they went in, however the stream is cut', () => {
    fc.assert(
      fc.property(fc.array(frame), cuts, (frames, sizes) => {
        expect(decodeAll(Buffer.concat(frames.map(encoded)), sizes)).toEqual(frames);
      }),
      { seed: 1 },
    );
  });

  test('fuzz: any bytes give the same frames, or the same refusal, whole or in pieces', () => {
    const stream = fc
      .array(fc.oneof(frame.map(encoded), fc.uint8Array()))
      .map((pieces) => Buffer.concat(pieces));
    fc.assert(
      fc.property(stream, cuts, (bytes, sizes) => {
        expect(decodeAll(bytes, sizes)).toEqual(decodeAll(bytes, [bytes.length]));
      }),
      fuzz,
    );
  });

  test('the longest is taken byte by byte, and a longer one is refused by its header', () => {
    expect(decodeAll(encodeFrame(1, 1, Buffer.alloc(WIRE.frameBytes)), [1])[0].payload.length).toBe(
      WIRE.frameBytes,
    );
    expect(decodeAll(encodeFrame(1, 1, Buffer.alloc(WIRE.frameBytes + 1)).subarray(0, 9), [9])).toEqual([
      'refused',
    ]);
  });

  test('fuzz: whatever a neighbour sends, even in reply to an open request, a node goes on serving', async () => {
    const payload = fc.oneof(
      fc.uint8Array({ maxLength: 120 }),
      fc.json(),
      fc.json().map((json) => `{"topics":["*"],"routes":[{"path":${json},"topics":[]}],"query":${json}}`),
      fc.constantFrom(
        encodeAsk({ query: about('a') }),
        '['.repeat(1e5),
        Buffer.alloc(WIRE.partBytes),
        'none',
      ),
    );
    const frames = fc.array(
      fc.record({ type: fc.constantFrom(...Object.values(FRAME)), id: fc.nat(2), payload }),
    );
    await fc.assert(
      fc.asyncProperty(frames, async (sent) => {
        const world = simulated();
        const [attacker, node, asker] = [
          world.node([fact('a', 'x', 'network')]),
          world.node([fact('a', 'x')]),
          world.node(),
        ];
        attacker.shelf.delay = () => new Promise(() => {});
        const [cable] = await world.chain(attacker, node, asker);
        const open = node.fetch(about('a', 'network')).catch((error) => error.name);
        for (const one of sent) cable.ends[0].send(encoded(one));
        expect((await world.outcome(asker.fetch(about('a')))).from).toBe(node.id);
        node.stop();
        expect(await open).toBe('NoProviderError');
        expect(node.problems.join()).not.toMatch(/Cannot read|out of range|call stack/);
      }),
      { ...fuzz, numRuns: fuzz.numRuns / 5 },
    );
  });
});

describe('answers', () => {
  const text = fc.string({ unit: 'binary', minLength: 1 });
  const term = fc.oneof(
    { weight: 20, arbitrary: text },
    { weight: 1, arbitrary: text.map((some) => some.repeat(9001)) },
  );
  const point = fc.record({
    lon: fc.integer({ min: -180, max: 180 }),
    lat: fc.double({ min: 0.1, max: 90, noNaN: true }),
  });
  const answers = fc
    .record({
      query: fc.oneof(
        fc.constant(about('a')),
        point.map((at) => parseQuery({ category: 'café', at })),
      ),
      quads: fc.array(fc.oneof(fc.tuple(term, term, term), fc.tuple(term, term, term, term))),
      expiresAt: fc.constantFrom(5000.5, Infinity),
      scope: fc.option(
        point.map((centre) => ({ radiusMetres: 5, centre, kind: 'circle' })),
        { nil: undefined },
      ),
    })
    .map((answer) => ({
      ...answer,
      provider: keys.id,
      issuedAt: 1000,
      sizeBytes: measureBytes(answer.quads, answer.scope),
    }));

  test('arrive whole, and keep their signature through a store and a second sending', () => {
    fc.assert(
      fc.property(answers, (answer) => {
        const parts = partsOf(answer);
        for (const { length } of parts.slice(0, -1)) expect(Math.floor(length / WIRE.partBytes)).toBe(1);
        const first = read(parts);
        expect(first).toEqual({ ...answer, signature: first.signature });
        const stored = answerFromPlain(JSON.parse(JSON.stringify(answerToPlain(first))), first.signature);
        expect(read(partsOf(stored))).toEqual(first);
      }),
      { seed: 1 },
    );
  });

  test('no change to a signed byte, and no cut, gets past the reader', () => {
    const [bytes] = partsOf({
      query: about('a'),
      quads: [fact('a', 'x')],
      provider: keys.id,
      issuedAt: 1,
      expiresAt: 2,
    });
    const unsignedBytes = 9;
    for (let at = 0; at < bytes.length - unsignedBytes; at++) {
      const changed = Buffer.from(bytes);
      changed[at] ^= 1 << (at % 8);
      expect(() => read([changed])).toThrow(ProtocolError);
      expect(() => read([bytes.subarray(0, at)])).toThrow(ProtocolError);
    }
  });
});
