import { PbfReader } from 'pbf';
import { formatBytes } from '../../formats/units.js';
import { InputError, LimitError, messageOf } from '../../model/errors.js';
import { MiB } from '../../model/limits.js';
import type { Point } from '../../model/place.js';
import { decodeUtf8 } from '../../util/bytes.js';
import { isOnEarth } from '../places.js';
import { OsmMap } from './osm-map.js';
import type { Tags } from './osm-tags.js';
import { MAX_PLACE_FILE_BYTES, type PlaceData, type PlaceSource } from './place-data.js';

/** The format's own limit. */
const MAX_BLOCK_BYTES = 32 * MiB;
const LENGTH_BYTES = 4;
const WAY_MEMBER = 1;
const KNOWN_FEATURES = ['OsmSchema-V0.6', 'DenseNodes'];

/** One protocol buffer message, by field number. Each part is a slice, so a wrong length cannot overrun. */
class ProtobufMessage {
  private readonly numbers: number[] = [];
  private readonly parts: Uint8Array[][] = [];

  constructor(bytes: Uint8Array) {
    new PbfReader(bytes).readFields((field, _, reader) => {
      if (reader.type === 0) this.numbers[field] = reader.readVarint(true);
      if (reader.type !== 2) return;
      this.parts[field] ??= [];
      this.parts[field].push(reader.readBytes());
    }, undefined);
  }

  number(field: number, otherwise = 0): number {
    return this.numbers[field] ?? otherwise;
  }

  all(field: number): readonly Uint8Array[] {
    return this.parts[field] ?? [];
  }

  texts(field: number): string[] {
    return this.all(field).map(decodeUtf8);
  }

  packed(field: number): number[] {
    const values: number[] = [];
    for (const bytes of this.all(field)) {
      for (const reader = new PbfReader(bytes); reader.pos < reader.length; )
        values.push(reader.readVarint());
    }
    return values;
  }

  /** A packed list in which each value is given as its signed difference from the one before. */
  sums(field: number): number[] {
    let sum = 0;
    return this.packed(field).map((difference) => {
      sum += signed(difference);
      return sum;
    });
  }
}

function signed(zigzag: number): number {
  return zigzag % 2 === 1 ? (zigzag + 1) / -2 : zigzag / 2;
}

export function isOsmPbf(bytes: Uint8Array): boolean {
  return decodeUtf8(bytes.subarray(6, 15)) === 'OSMHeader';
}

export function readOsmPbf(bytes: Uint8Array, source: PlaceSource): PlaceData {
  const { file } = source;
  const map = new OsmMap(file);
  try {
    if (!isOsmPbf(bytes)) throw new Error('it does not start with an OSMHeader block');
    for (const [type, block] of blocksOf(bytes, source)) {
      if (type === 'OSMData') new PrimitiveBlock(block, map).read();
      const unknown =
        type === 'OSMHeader' && block.texts(4).find((feature) => !KNOWN_FEATURES.includes(feature));
      if (unknown) throw new InputError(`it needs the feature "${unknown}"; use a plain extract`, { file });
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`this is not a sound OpenStreetMap PBF file (${messageOf(error)}); get it again`, {
      file,
    });
  }
  return map.finish();
}

function* blocksOf(
  bytes: Uint8Array,
  { file, inflate }: PlaceSource,
): Generator<[type: string | undefined, block: ProtobufMessage]> {
  if (!inflate) throw new InputError('OpenStreetMap PBF cannot be unpacked here; use .osm XML', { file });
  let at = 0;
  let unpackedBytes = 0;
  const take = (length: number): Uint8Array => {
    if (length < 0 || at + length > bytes.length) throw new Error('it is cut short');
    at += length;
    return bytes.subarray(at - length, at);
  };
  while (at < bytes.length) {
    const headerBytes = take(LENGTH_BYTES).reduce((length, byte) => length * 256 + byte, 0);
    const header = new ProtobufMessage(take(headerBytes));
    const blob = new ProtobufMessage(take(header.number(3)));
    const [[raw], [deflated]] = [blob.all(1), blob.all(3)];
    const data = raw ?? (deflated && inflate(deflated, MAX_BLOCK_BYTES));
    if (!data) throw new Error('a block is not packed with zlib');
    unpackedBytes += data.length;
    if (unpackedBytes > MAX_PLACE_FILE_BYTES) {
      const limit = formatBytes(MAX_PLACE_FILE_BYTES);
      throw new LimitError(`unpacked, it is over the limit of ${limit}; cut out a smaller area`, { file });
    }
    yield [header.texts(1)[0], new ProtobufMessage(data)];
  }
}

/** A PrimitiveBlock. The field numbers are those of osmformat.proto. */
class PrimitiveBlock {
  private readonly strings: readonly string[];

  constructor(
    private readonly block: ProtobufMessage,
    private readonly map: OsmMap,
  ) {
    this.strings = block.all(1).flatMap((table) => new ProtobufMessage(table).texts(1));
  }

  read(): void {
    for (const bytes of this.block.all(2)) {
      const group = new ProtobufMessage(bytes);
      const each = (field: number, read: (element: ProtobufMessage) => void): void => {
        for (const element of group.all(field)) read(new ProtobufMessage(element));
      };
      each(1, (node) => {
        const point = this.pointAt(signed(node.number(8)), signed(node.number(9)));
        this.map.node(signed(node.number(1)), point, this.tagsOf(node));
      });
      each(2, (dense) => this.readDenseNodes(dense));
      each(3, (way) => this.map.way(way.number(1), way.sums(8), this.tagsOf(way)));
      each(4, (relation) => {
        const types = relation.packed(10);
        const ways = relation.sums(9).filter((_, at) => types[at] === WAY_MEMBER);
        this.map.relation(relation.number(1), ways, this.tagsOf(relation));
      });
    }
  }

  private readDenseNodes(dense: ProtobufMessage): void {
    const [lats, lons, words] = [dense.sums(8), dense.sums(9), dense.packed(10)];
    // Each node's keys and values follow the last node's, and end with a 0.
    let word = 0;
    for (const [at, id] of dense.sums(1).entries()) {
      let tags: Map<string, string> | undefined;
      for (; words[word]; word += 2) {
        tags ??= new Map();
        tags.set(this.text(words[word]), this.text(words[word + 1]));
      }
      word++;
      this.map.node(id, this.pointAt(lats[at], lons[at]), tags);
    }
  }

  private tagsOf(element: ProtobufMessage): Tags {
    const values = element.packed(3);
    return new Map(element.packed(2).map((key, at) => [this.text(key), this.text(values[at])]));
  }

  private text(index: number | undefined): string {
    return this.strings[index ?? -1] ?? '';
  }

  private pointAt(lat = Number.NaN, lon = Number.NaN): Point {
    const { block } = this;
    const nanodegrees = block.number(17, 100);
    const point = {
      lat: (block.number(19) + nanodegrees * lat) / 1e9,
      lon: (block.number(20) + nanodegrees * lon) / 1e9,
    };
    if (!isOnEarth(point)) throw new Error('a position is out of range');
    return point;
  }
}
